import { sequence } from '../../core/column.ts';
import type { Sweep } from './sweep.ts';

/** Flags the items that are in some anchor's window, and known to it. */
export function coverageOf({ lo, hi, visibleFrom }: Sweep, items: number): Uint8Array {
  const covered = new Uint8Array(items);
  /** Leads from an item to the next that no window has reached. */
  const next = sequence(items + 1);
  const unreached = (item: number): number => {
    while (next[item] !== item) item = next[item] = next[next[item]];
    return item;
  };
  // The last anchor to hold an item knows the most, so each item is looked at once.
  for (let anchor = lo.length - 1; anchor >= 0; anchor--) {
    for (let item = unreached(lo[anchor]); item < hi[anchor]; item = unreached(item)) {
      covered[item] = visibleFrom === null || visibleFrom[item] <= anchor ? 1 : 0;
      next[item] = item + 1;
    }
  }
  return covered;
}
