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

/** Widens `bounds`, a smallest and a largest value, to hold every value that is not null or NaN. */
function widenBounds(bounds: Float64Array, values: Float64Array, valid: Uint8Array | null): void {
  for (let i = 0; i < values.length; i++) {
    if (valid !== null && valid[i] === 0) continue;
    if (values[i] < bounds[0]) bounds[0] = values[i];
    if (values[i] > bounds[1]) bounds[1] = values[i];
  }
}

/** The narrowest range that holds every time that is not null. */
export function rangeOf(times: Float64Array, valid: Uint8Array | null): TimeRange {
  const bounds = Float64Array.of(Infinity, -Infinity);
  widenBounds(bounds, times, valid);
  return { from: bounds[0], to: bounds[1] + 1 };
}
