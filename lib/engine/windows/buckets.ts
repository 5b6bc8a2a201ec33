/** `BY`: each key that an anchor's window holds becomes an anchor of its own, over the events with that key. */
import type { Column } from '../../core/column.ts';
import { take, takeInts } from '../../core/reshape.ts';
import { groupByCode, inverse, lowerBound } from '../../core/sort.ts';
import { mapColumn, tally } from './aggregators.ts';
import type { Windows } from './items.ts';
import type { Sweep } from './sweep.ts';

export interface Buckets {
  /** The events, key by key. */
  readonly events: Int32Array;
  /** Over those events, with an anchor for each pair of a key and an anchor. */
  readonly sweep: Sweep;
  /** Turns a value for each pair into a map for each anchor. */
  collect(values: Column): Column;
}

/** From the windows of the `BY` expression's values. */
export function bucketsOf({ items, sweep }: Windows): Buckets {
  const { codes, rows } = items.ranks();
  const { offsets, ranks } = tally(sweep, items.ranks());
  const owners = new Int32Array(ranks.length);
  for (let anchor = 0; anchor + 1 < offsets.length; anchor++) owners.fill(anchor, offsets[anchor], offsets[anchor + 1]);
  const [members, pairs] = [groupByCode(codes, rows.length), groupByCode(ranks, rows.length)];
  const anchors = takeInts(owners, pairs.order);

  const [lo, hi] = [new Int32Array(anchors.length), new Int32Array(anchors.length)];
  const visibleFrom = sweep.visibleFrom && takeInts(sweep.visibleFrom, members.order);
  for (let key = 0; key < rows.length; key++) {
    const [first, end] = [members.starts[key], members.starts[key + 1]];
    for (let pair = pairs.starts[key]; pair < pairs.starts[key + 1]; pair++) {
      lo[pair] = lowerBound(members.order, sweep.lo[anchors[pair]], first, end);
      hi[pair] = lowerBound(members.order, sweep.hi[anchors[pair]], lo[pair], end);
    }
    for (let member = first; visibleFrom && member < end; member++) {
      visibleFrom[member] = lowerBound(anchors, visibleFrom[member], pairs.starts[key], pairs.starts[key + 1]);
    }
  }
  return {
    events: takeInts(items.events(), members.order),
    sweep: { lo, hi, visibleFrom },
    collect: (values) =>
      mapColumn(offsets, take(items.values, takeInts(rows, ranks)), take(values, inverse(pairs.order))),
  };
}
