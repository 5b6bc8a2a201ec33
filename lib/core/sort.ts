/** Stable sorts of row numbers. */

export interface Grouping {
  /** The rows, group by group. */
  readonly order: Int32Array;
  /** Group `g` is `order[starts[g] .. starts[g + 1])`. */
  readonly starts: Int32Array;
}

/** The loops of a counting sort are apart, since V8 compiles small functions sooner and only once. */
function countCodes(codes: Int32Array, counts: Int32Array): void {
  for (let row = 0; row < codes.length; row++) counts[codes[row] + 2]++;
}

function accumulate(counts: Int32Array): void {
  for (let at = 1; at < counts.length; at++) counts[at] += counts[at - 1];
}

function claimPositions(codes: Int32Array, next: Int32Array): void {
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) codes[row] = next[codes[row] + 1]++;
}

/** A counting sort. Replaces each code with its row's sorted position, and gives the groups' starts. -1 stays -1. */
export function positionsByCode(codes: Int32Array, groups: number): Int32Array {
  const starts = new Int32Array(groups + 2);
  countCodes(codes, starts);
  starts[1] = 0;
  accumulate(starts);
  claimPositions(codes, starts);
  return starts.subarray(0, groups + 1);
}

/** A row whose code is -1 is left out. */
export function groupByCode(codes: Int32Array, groups: number): Grouping {
  const positions = codes.slice();
  const starts = positionsByCode(positions, groups);
  return { order: inverse(positions, starts[groups]), starts };
}

/** Where each of `length` values is in `order`; -1 for one that is not. */
export function inverse(order: Int32Array, length = order.length): Int32Array {
  const positions = new Int32Array(length).fill(-1);
  for (let at = 0; at < order.length; at++) if (order[at] >= 0) positions[order[at]] = at;
  return positions;
}

function ascends(keys: Float64Array, from: number, to: number): boolean {
  for (let at = from + 1; at < to; at++) if (keys[at - 1] > keys[at]) return false;
  return true;
}

export function isSorted(keys: Float64Array, starts: Int32Array): boolean {
  for (let group = 1; group < starts.length; group++)
    if (!ascends(keys, starts[group - 1], starts[group])) return false;
  return true;
}

const RUN = 16;
let spareKeys = new Float64Array(1 << 14);
let spareRows = new Int32Array(1 << 14);

/** Sorts `keys[from .. to)`, none of which is NaN, and `rows` with them. Linear if they are in order already. */
export function sortRange(keys: Float64Array, rows: Int32Array, from: number, to: number): void {
  if (ascends(keys, from, to)) return;
  if (spareKeys.length < to - from) {
    spareKeys = new Float64Array(2 * (to - from));
    spareRows = new Int32Array(2 * (to - from));
  }
  mergeSort(keys, rows, from, to);
}

function mergeSort(keys: Float64Array, rows: Int32Array, from: number, to: number): void {
  if (to - from <= RUN) return insertionSort(keys, rows, from, to);
  const middle = (from + to) >>> 1;
  mergeSort(keys, rows, from, middle);
  mergeSort(keys, rows, middle, to);
  if (keys[middle - 1] <= keys[middle]) return;
  const leftKeys = spareKeys;
  const leftRows = spareRows;
  const size = middle - from;
  for (let i = 0; i < size; i++) {
    leftKeys[i] = keys[from + i];
    leftRows[i] = rows[from + i];
  }
  for (let left = 0, right = middle, at = from; left < size; at++) {
    if (right < to && keys[right] < leftKeys[left]) {
      keys[at] = keys[right];
      rows[at] = rows[right++];
    } else {
      keys[at] = leftKeys[left];
      rows[at] = leftRows[left++];
    }
  }
}

function insertionSort(keys: Float64Array, rows: Int32Array, from: number, to: number): void {
  for (let next = from + 1; next < to; next++) {
    const key = keys[next];
    const row = rows[next];
    let at = next;
    for (; at > from && keys[at - 1] > key; at--) {
      keys[at] = keys[at - 1];
      rows[at] = rows[at - 1];
    }
    keys[at] = key;
    rows[at] = row;
  }
}

/**
 * Sorts each group in place by `times`, which are in the grouping's order, then by each of `ties`, which are by row.
 * Rows that are still level keep their order.
 */
export function sortGroups({ order, starts }: Grouping, times: Float64Array, ties: readonly Float64Array[] = []): void {
  for (let group = 1; group < starts.length; group++) {
    sortRange(times, order, starts[group - 1], starts[group]);
    if (ties.length > 0) breakTies(times, order, starts[group - 1], starts[group], ties);
  }
}

function breakTies(
  times: Float64Array,
  order: Int32Array,
  first: number,
  end: number,
  ties: readonly Float64Array[],
): void {
  for (let from = first, to = from; from < end; from = to) {
    const time = times[from];
    while (to < end && times[to] === time) to++;
    if (to - from === 1) continue;
    // The run's times are all the same, so their place can hold the keys for a while.
    for (let tie = ties.length - 1; tie >= 0; tie--) {
      for (let at = from; at < to; at++) times[at] = ties[tie][order[at]];
      sortRange(times, order, from, to);
    }
    times.fill(time, from, to);
  }
}

/** The first position in `sorted[from .. to)` whose value is at least `value`. */
export function lowerBound(sorted: Int32Array | Float64Array, value: number, from: number, to: number): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (sorted[middle] < value) from = middle + 1;
    else to = middle;
  }
  return from;
}
