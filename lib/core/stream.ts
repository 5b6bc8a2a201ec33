/** The columns that give a stream of events its shape. They never collide with users' columns, which have a dot. */
export const KEY = '_key';
export const TIME_COLUMN = '_time';
export const SUBSORT = '_subsort';
export const KNOWN = '_known';
/** Input order: the last word on ties. */
export const SEQ = '_seq';

/** The instants [from, to). */
export interface TimeRange {
  readonly from: number;
  readonly to: number;
}

export const ALL_TIME: TimeRange = { from: -Infinity, to: Infinity };
export const NO_TIME: TimeRange = { from: Infinity, to: -Infinity };

export const spanning = (a: TimeRange, b: TimeRange): TimeRange => ({
  from: Math.min(a.from, b.from),
  to: Math.max(a.to, b.to),
});

export const overlaps = (a: TimeRange, b: TimeRange): boolean => a.from < b.to && b.from < a.to;

/** Gives the least value, and leaves the most in `most[0]`. */
function leastOf(values: Float64Array, most: Float64Array): number {
  let least = Infinity;
  for (let i = 0, top = -Infinity; i < values.length; i++) {
    const value = values[i];
    if (value < least) least = value;
    if (value > top) most[0] = top = value;
  }
  return least;
}

/** Columns never change, and several steps ask for the range of the same one. */
const ranges = new WeakMap<Float64Array, TimeRange>();

/** The narrowest range that holds every time that is not null. */
export function rangeOf(times: Float64Array, valid: Uint8Array | null): TimeRange {
  if (valid) return rangeOf(presentOf(times, valid), null);
  const most = Float64Array.of(-Infinity);
  const range = ranges.get(times) ?? { from: leastOf(times, most), to: most[0] + 1 };
  ranges.set(times, range);
  return range;
}

function presentOf(values: Float64Array, valid: Uint8Array): Float64Array {
  const present = new Float64Array(values.length + 1);
  return present.subarray(0, squeeze(values, valid, present));
}

/** Puts the values that are not null at the start of `out`, which has room for one more, and gives their number. */
export function squeeze(values: Float64Array, valid: Uint8Array, out: Float64Array): number {
  let size = 0;
  for (let row = 0; row < values.length; row++) {
    out[size] = values[row];
    size += valid[row];
  }
  return size;
}
