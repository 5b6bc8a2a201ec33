/** `EVENTS` and `SESSION` when events arrive late: each is formed from what was known at its anchor. */
import { CountTree } from './count-tree.ts';
import { arrivalsOf, type Sweep } from './sweep.ts';

/** Gives each anchor's start, after telling `arrive` of every event that the anchor knows. */
function replay(
  { lo, visibleFrom }: Sweep,
  arrive: (event: number) => void,
  startOf: (anchor: number) => number,
): Int32Array {
  const { order, starts } = arrivalsOf(visibleFrom as Int32Array, lo.length);
  return lo.map((first, anchor) => {
    for (let at = starts[anchor]; at < starts[anchor + 1]; at++) arrive(order[at]);
    return Math.max(first, startOf(anchor));
  });
}

export function lateEventStarts(sweep: Sweep, count: number, meets: Uint8Array | null): Int32Array {
  const known = new CountTree(sweep.visibleFrom?.length ?? 0);
  return replay(
    sweep,
    (event) => known.change(event, meets ? meets[event] : 1),
    (anchor) => {
      const earlier = known.below(sweep.hi[anchor]);
      return earlier < count ? 0 : known.select(earlier - count);
    },
  );
}

/** A run may seem to cross from one entity into the next; each anchor's own first event then cuts it short. */
export function lateSessionStarts(sweep: Sweep, gap: number, times: Float64Array, moments: Float64Array): Int32Array {
  const known = new CountTree(times.length);
  /** The known events that come more than the gap after the known event before them. */
  const openers = new CountTree(times.length);
  const follow = (previous: number, event: number): void => {
    const opens = previous < 0 || times[event] - times[previous] > gap ? 1 : 0;
    openers.change(event, opens - openers.counts[event]);
  };
  const arrive = (event: number): void => {
    const earlier = known.below(event);
    follow(earlier > 0 ? known.select(earlier - 1) : -1, event);
    if (earlier < known.total) follow(event, known.select(earlier));
    known.change(event, 1);
  };
  return replay(sweep, arrive, (anchor) => {
    const end = sweep.hi[anchor];
    const earlier = known.below(end);
    const last = earlier > 0 ? known.select(earlier - 1) : -1;
    if (last < sweep.lo[anchor] || moments[anchor] - times[last] > gap) return end;
    return openers.select(openers.below(last + 1) - 1);
  });
}
