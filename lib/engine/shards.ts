/** Plans a window step's sweeps: one for each shard, and several, by time, for a shard that is too large for memory. */
import { ALL_TIME, overlaps, spanning, NO_TIME, type TimeRange } from '../core/stream.ts';
import type { Field } from '../core/types.ts';
import { piecesOf, sizeOf, type Parcel, type Pieces } from '../exchange/exchange.ts';
import type { Aggregation } from '../language/expression.ts';
import { reachOf } from '../plan/reach.ts';
import { ANCHOR_FIELDS, type Dealt, type Shard } from './tasks.ts';

/** A shard of about this much work stays in a processor's cache. An event counts as a half. */
const SHARD_ROWS = 2 ** 17;

export function shardBits(events: number, anchors: number, aggregates: number): number {
  // Each aggregate has a fixed cost in each shard, so with very many, larger shards do better.
  const perAnchor = 1 + Math.min(aggregates / 4, 12 + aggregates / 16);
  const bits = Math.ceil(Math.log2(Math.max(1, (events / 2 + anchors * perAnchor) / SHARD_ROWS)));
  // Every section has a piece in every shard, so beyond this point shards grow before they multiply.
  return bits <= 8 ? bits : Math.min(14, Math.max(8, bits - 2));
}

export interface Step {
  readonly bits: number;
  readonly aggregates: readonly Aggregation[];
  readonly anchors: readonly Dealt[];
  readonly events: readonly Dealt[];
  readonly eventFields: readonly Field[];
}

export interface Sweep {
  readonly shard: Omit<Shard, 'spool'>;
  /** For each section of anchors, its piece in this sweep's results; -1 if it has none. */
  readonly slots: readonly number[];
  /** About how many bytes it needs. */
  readonly cost: number;
}

const MOST_CUTS = 256;

export const askedRange = (anchors: readonly Dealt[]): TimeRange =>
  anchors
    .map(({ range }) => range)
    .filter(({ from, to }) => from < to)
    .reduce(spanning, NO_TIME);

const anchorCost = ({ rows }: Pieces, { aggregates }: Step): number => rows * (64 + 24 * aggregates.length);
const eventCost = (events: Pieces): number => 2.5 * sizeOf(events);

function sweepOf(step: Step, shard: number, asked: TimeRange): Sweep {
  const { aggregates } = step;
  const reach =
    asked === ALL_TIME
      ? asked
      : reachOf(
          aggregates.map(({ window }) => window),
          asked,
        );
  const parcels = (dealt: readonly Dealt[]): Parcel[] => dealt.map(({ parcel }) => parcel);
  let slot = 0;
  const slots = step.anchors.map(({ parcel, range }) =>
    parcel.counts[shard] > 0 && overlaps(range, asked) ? slot++ : -1,
  );
  const anchors = piecesOf(ANCHOR_FIELDS, parcels(step.anchors), (at) => (slots[at] < 0 ? -1 : shard));
  const events = piecesOf(step.eventFields, parcels(step.events), (at) =>
    overlaps(step.events[at].range, reach) ? shard : -1,
  );
  const cut = asked === ALL_TIME ? undefined : { asked, reach };
  return { shard: { anchors, events, aggregates, cut }, slots, cost: anchorCost(anchors, step) + eventCost(events) };
}

/** Ranges that each hold about as many anchors. */
function cutsOf({ anchors }: Step, count: number): TimeRange[] {
  const times = Float64Array.from(anchors.flatMap(({ sample }) => [...(sample ?? [])])).sort();
  const { from, to } = askedRange(anchors);
  const inner = Array.from({ length: count - 1 }, (_, cut) => times[Math.floor(((cut + 1) * times.length) / count)]);
  const edges = [...new Set([from, ...inner.filter((time) => time > from && time < to), to])];
  return edges.slice(1).map((end, index) => ({ from: edges[index], to: end }));
}

/** The `large` sweeps must run one at a time. The others are in the order to run them, and may run together. */
export function planSweeps(step: Step, memory: number, threads: number): { large: Sweep[]; small: Sweep[] } {
  const all = Array.from({ length: 2 ** step.bits }, (_, shard) => ({ shard, sweep: sweepOf(step, shard, ALL_TIME) }));
  // The largest go first, so that no thread is left alone with one at the end.
  const sweeps = all.filter(({ sweep }) => sweep.shard.anchors.rows > 0).sort((a, b) => b.sweep.cost - a.sweep.cost);
  const together = (index: number): number =>
    sweeps.slice(index, index + threads).reduce((total, { sweep }) => total + sweep.cost, 0);
  let alone = 0;
  while (together(alone) > 0.6 * memory) alone++;
  // A window with no oldest edge needs every earlier event, so cutting spares only the memory that anchors take.
  const bounded =
    reachOf(
      step.aggregates.map(({ window }) => window),
      { from: 0, to: 1 },
    ).from > -Infinity;
  const large = sweeps.slice(0, alone).flatMap(({ shard, sweep }) => {
    const cost = bounded ? sweep.cost : anchorCost(sweep.shard.anchors, step);
    if (cost <= 0.4 * memory) return [sweep];
    return cutsOf(step, Math.min(MOST_CUTS, Math.ceil(cost / (0.15 * memory)))).map((asked) =>
      sweepOf(step, shard, asked),
    );
  });
  return { large, small: sweeps.slice(alone).map(({ sweep }) => sweep) };
}
