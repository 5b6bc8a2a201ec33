/** Stable sorts of row numbers. */

export interface Grouping {
  /** The rows, group by group. */
  readonly order: Int32Array;
  /** Group `g` is `order[starts[g] .. starts[g + 1])`. */
  readonly starts: Int32Array;
}

/** A counting sort. A row whose code is negative is left out. */
export function groupByCode(codes: Int32Array, groups: number): Grouping {
  const starts = new Int32Array(groups + 2);
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) starts[codes[row] + 2]++;
  for (let group = 2; group < starts.length; group++) starts[group] += starts[group - 1];
  const order = new Int32Array(starts[groups + 1]);
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) order[starts[codes[row] + 1]++] = row;
  return { order, starts: starts.subarray(0, groups + 1) };
}

/** Where each of `length` rows is in `order`; -1 for one that is not. */
export function inverse(order: Int32Array | Float64Array, length = order.length): Int32Array {
  const positions = new Int32Array(length).fill(-1);
  for (let at = 0; at < order.length; at++) positions[order[at]] = at;
  return positions;
}

const RUN = 16;
let spareKeys = new Float64Array(0);
let spareRows = new Int32Array(0);

/** Sorts `keys[from .. to)`, none of which is NaN, and `rows` with them. Linear if they are in order already. */
export function sortRange(keys: Float64Array, rows: Int32Array, from: number, to: number): void {
  let at = from + 1;
  while (at < to && keys[at - 1] <= keys[at]) at++;
  if (at >= to) return;
  if (spareKeys.length < to - from) [spareKeys, spareRows] = [new Float64Array(to - from), new Int32Array(to - from)];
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
 * Sorts each group by time, then by each of `ties`, in place, and gives the sorted times. Rows that are still level
 * keep their order.
 */
export function sortGroups(
  { order, starts }: Grouping,
  times: Float64Array,
  ties: readonly Float64Array[] = [],
): Float64Array {
  const sorted = new Float64Array(order.length);
  for (let at = 0; at < order.length; at++) sorted[at] = times[order[at]];
  const keys = new Float64Array(ties.length > 0 ? order.length : 0);
  for (let group = 0; group + 1 < starts.length; group++) {
    const end = starts[group + 1];
    sortRange(sorted, order, starts[group], end);
    for (let from = starts[group], to = from; from < end && ties.length > 0; from = to) {
      while (to < end && sorted[to] === sorted[from]) to++;
      for (let tie = ties.length - 1; tie >= 0 && to - from > 1; tie--) {
        for (let at = from; at < to; at++) keys[at] = ties[tie][order[at]];
        sortRange(keys, order, from, to);
      }
    }
  }
  return sorted;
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
