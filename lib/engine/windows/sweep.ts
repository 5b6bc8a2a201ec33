import { takeInts } from '../../core/reshape.ts';
import { groupByCode } from '../../core/sort.ts';

/**
 * What each anchor of a shard sees: the items [lo, hi) that have become visible to it. Anchors and items are both in
 * order of entity and time, so the bounds nearly always move forward, and one pass serves every entity.
 */
export interface Sweep {
  readonly lo: Int32Array;
  readonly hi: Int32Array;
  /** For each item, the first anchor that knows of it. Null when no item is late. */
  readonly visibleFrom: Int32Array | null;
}

/** Some of a sweep's items, in order, each any number of times. */
export interface Subset {
  readonly rows: Int32Array;
  /** For each of the old items, and their end, how many of the new ones come before it. */
  readonly before: Int32Array;
}

export function subsetOf(rows: Int32Array, length: number): Subset {
  const before = new Int32Array(length + 1);
  for (let at = 0; at < rows.length; at++) before[rows[at] + 1]++;
  for (let row = 0; row < length; row++) before[row + 1] += before[row];
  return { rows, before };
}

export function restrict({ lo, hi, visibleFrom }: Sweep, { rows, before }: Subset): Sweep {
  return {
    lo: takeInts(before, lo),
    hi: takeInts(before, hi),
    visibleFrom: visibleFrom && takeInts(visibleFrom, rows),
  };
}

/** The items `order[starts[a] .. starts[a + 1])` become visible at anchor `a`. */
export const arrivalsOf = (visibleFrom: Int32Array, anchors: number): ReturnType<typeof groupByCode> =>
  groupByCode(visibleFrom, anchors + 1);
