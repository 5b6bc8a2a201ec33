/** How each aggregate of the catalog is computed, for all of a shard's anchors at once. */
import { add, exactly, nearestInteger, subtract } from '../../core/arithmetic.ts';
import {
  listColumn,
  numberColumn,
  sequence,
  structColumn,
  type Column,
  type NumberColumn,
  type WideColumn,
} from '../../core/column.ts';
import { convertColumn } from '../../core/convert.ts';
import type { Integer } from '../../core/integers.ts';
import type { Codes } from '../../core/ranks.ts';
import { take, takeInts, takeOrNull } from '../../core/reshape.ts';
import { FLOAT, INT, itemType, listOf, mapOf } from '../../core/types.ts';
import { columnOf, valueReader, type Value } from '../../core/values.ts';
import { CountTree } from './count-tree.ts';
import { fold } from './fold.ts';
import type { Windows } from './items.ts';
import {
  finishLimbs,
  LARGEST,
  liftLimbs,
  liftMoments,
  LIMBS,
  MOMENTS,
  SMALLEST,
  TOTAL,
  WHOLE_TOTAL,
  type Monoid,
} from './monoids.ts';
import { DistinctCounter, ListsBuilder, slide, Tournament } from './multisets.ts';
import type { Sweep } from './sweep.ts';

/** `parameter` is k, or p. */
type Aggregator = (windows: Windows, parameter: number) => Column;

/** Each window's value from a function of its position; null for an empty window. */
function perWindow(windows: Windows, type: Column['type'], valueAt: (anchor: number) => Value): Column {
  return columnOf(
    type,
    Array.from(windows.sizes(), (size, anchor) => (size === 0 ? null : valueAt(anchor))),
  );
}

function totalSize(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += Math.abs(values[i]);
  return total;
}

/** Totals as doubles, unless they are integers that a double might round. */
function totals(windows: Windows): Float64Array | ((anchor: number) => bigint) {
  const { items, sweep } = windows;
  const column = items.values as NumberColumn | WideColumn;
  const fitsDoubles = items.once('fits', () => {
    if (column.layout === 'wide') return false;
    return column.type.kind === 'float' || totalSize(column.values) <= Number.MAX_SAFE_INTEGER;
  });
  return windows.once('totals', () => {
    if (fitsDoubles) return fold(column.type.kind === 'float' ? TOTAL : WHOLE_TOTAL, items.numbers(), sweep);
    const limbs = fold(
      LIMBS,
      items.once('limbs', () => liftLimbs(column)),
      sweep,
    );
    return (anchor: number) => finishLimbs(limbs, anchor);
  });
}

const sum: Aggregator = (windows) => {
  const [{ type }, total] = [windows.items.values, totals(windows)];
  if (total instanceof Float64Array) return numberColumn(type, total, windows.holding(1));
  return perWindow(windows, type, (anchor) => exactly(total(anchor)));
};

function quotients(sums: Float64Array, sizes: Float64Array): Float64Array {
  const means = new Float64Array(sizes.length);
  for (let anchor = 0; anchor < sizes.length; anchor++) means[anchor] = sums[anchor] / sizes[anchor];
  return means;
}

const mean: Aggregator = (windows) => {
  const [{ type }, total, sizes] = [windows.items.values, totals(windows), windows.sizes()];
  const sums = total instanceof Float64Array ? total : sizes.map((_, anchor) => Number(total(anchor)));
  const means = quotients(sums, sizes);
  if (type.kind === 'duration') return perWindow(windows, type, (anchor) => nearestInteger(means[anchor]));
  return numberColumn(FLOAT, means, windows.holding(1));
};

function spread(population: boolean, finish: (variance: number) => number): Aggregator {
  return (windows) => {
    const { items, sweep } = windows;
    const states = items.once('moments', () =>
      liftMoments((convertColumn(items.values, FLOAT) as NumberColumn).values),
    );
    const moments = windows.once('moments', () => fold(MOMENTS, states, sweep));
    const values = windows
      .sizes()
      .map((size, anchor) => finish(moments[3 * anchor + 2] / (population ? size : size - 1)));
    return numberColumn(FLOAT, values, windows.holding(population ? 1 : 2));
  };
}

/** The item whose code is the largest or smallest in each window. */
function byCode(windows: Windows, monoid: Monoid, { codes, rows }: Codes): Column {
  const best = fold(monoid, new Float64Array(codes), windows.sweep);
  const picks = new Int32Array(best.length);
  for (let anchor = 0; anchor < best.length; anchor++) picks[anchor] = best[anchor] >= 0 ? rows[best[anchor]] : -1;
  return takeOrNull(windows.items.values, picks);
}

function extreme(monoid: Monoid): Aggregator {
  return (windows) => {
    const { values } = windows.items;
    if (values.layout !== 'number') return byCode(windows, monoid, windows.items.ranks());
    return numberColumn(values.type, fold(monoid, values.values, windows.sweep), windows.holding(1));
  };
}

/** Codes that put items in the order in which they happened. */
function positions({ items }: Windows): Codes {
  const rows = sequence(items.values.length);
  return { codes: rows, rows };
}

function edge(newest: boolean): Aggregator {
  return (windows) => {
    const { lo, hi, visibleFrom } = windows.sweep;
    if (visibleFrom) return byCode(windows, newest ? LARGEST : SMALLEST, positions(windows));
    const picks = new Int32Array(lo.length);
    for (let anchor = 0; anchor < lo.length; anchor++) {
      picks[anchor] = lo[anchor] >= hi[anchor] ? -1 : newest ? hi[anchor] - 1 : lo[anchor];
    }
    return takeOrNull(windows.items.values, picks);
  };
}

function listsOf({ items: { values } }: Windows, lists: ListsBuilder): Column {
  const { offsets, items } = lists.finish();
  return listColumn(listOf(values.type), offsets, take(values, items));
}

/** The k items with the largest or smallest codes. */
function leading(windows: Windows, { codes, rows }: Codes, k: number, descending: boolean): Column {
  const [tree, lists] = [new CountTree(rows.length), new ListsBuilder(windows.anchors)];
  slide('leading', windows.sweep, codes, tree, (anchor) => {
    for (let n = 0; n < k && n < tree.total; n++)
      lists.push(anchor, rows[tree.select(descending ? tree.total - 1 - n : n)]);
  });
  return listsOf(windows, lists);
}

function edges(newest: boolean): Aggregator {
  return (windows, k) => {
    const { lo, hi, visibleFrom } = windows.sweep;
    if (visibleFrom) return leading(windows, positions(windows), k, newest);
    const lists = new ListsBuilder(lo.length);
    for (let anchor = 0; anchor < lo.length; anchor++) {
      for (let n = 0; n < k && n < hi[anchor] - lo[anchor]; n++)
        lists.push(anchor, newest ? hi[anchor] - 1 - n : lo[anchor] + n);
    }
    return listsOf(windows, lists);
  };
}

const countDistinct: Aggregator = ({ items, sweep, anchors }) => {
  const { codes, rows } = items.codes();
  const [counter, counts] = [new DistinctCounter(rows.length), new Float64Array(anchors)];
  slide('distinct', sweep, codes, counter, (anchor) => (counts[anchor] = counter.distinct));
  return numberColumn(INT, counts);
};

const mode: Aggregator = ({ items, sweep, anchors }) => {
  const { codes, rows } = items.ranks();
  const [tournament, picks] = [new Tournament(rows.length), new Int32Array(anchors).fill(-1)];
  slide('mode', sweep, codes, tournament, (anchor) => (picks[anchor] = rows[tournament.winner()] ?? -1));
  return takeOrNull(items.values, picks);
};

function interpolate(low: number, high: number, share: number): number {
  if (low === high) return low;
  // The second form gives an infinity its due, where the first would give NaN.
  return Number.isFinite(high - low) ? low + (high - low) * share : low * (1 - share) + high * share;
}

const percentile: Aggregator = (windows, p) => {
  const { items, sweep, anchors } = windows;
  const { codes, rows } = items.ranks();
  const tree = new CountTree(rows.length);
  const [lows, highs, shares] = [new Int32Array(anchors).fill(-1), new Int32Array(anchors), new Float64Array(anchors)];
  slide('percentile', sweep, codes, tree, (anchor) => {
    if (tree.total === 0) return;
    const position = p * (tree.total - 1);
    const below = Math.floor(position);
    shares[anchor] = position - below;
    lows[anchor] = rows[tree.select(below)];
    highs[anchor] = position > below ? rows[tree.select(below + 1)] : lows[anchor];
  });
  const { values } = items;
  if (values.layout === 'text') return takeOrNull(values, lows);
  if (values.type.kind === 'float') {
    const numbers = items.numbers();
    const between = shares.map((share, anchor) =>
      lows[anchor] < 0 ? 0 : interpolate(numbers[lows[anchor]], numbers[highs[anchor]], share),
    );
    return numberColumn(FLOAT, between, windows.holding(1));
  }
  const read = valueReader(values) as (row: number) => Integer;
  return perWindow(windows, values.type, (anchor) => {
    const step = Number(subtract(read(highs[anchor]), read(lows[anchor])));
    return add(read(lows[anchor]), nearestInteger(step * shares[anchor]) ?? 0);
  });
};

export interface Tallies {
  readonly offsets: Int32Array;
  /** Each anchor's distinct ranks, in ascending order, and how often each occurs. */
  readonly ranks: Int32Array;
  readonly counts: Int32Array;
}

export function tally(sweep: Sweep, { codes, rows }: Codes): Tallies {
  const tree = new CountTree(rows.length);
  const [ranks, counts] = [new ListsBuilder(sweep.lo.length), new ListsBuilder(sweep.lo.length)];
  slide('tally', sweep, codes, tree, (anchor) => {
    for (let passed = 0; passed < tree.total;) {
      const rank = tree.select(passed);
      ranks.push(anchor, rank);
      counts.push(anchor, tree.counts[rank]);
      passed += tree.counts[rank];
    }
  });
  const { offsets, items } = ranks.finish();
  return { offsets, ranks: items, counts: counts.finish().items };
}

export function mapColumn(offsets: Int32Array, keys: Column, values: Column): Column {
  const type = mapOf(keys.type, values.type);
  return listColumn(type, offsets, structColumn(itemType(type), keys.length, [keys, values]));
}

const histogram: Aggregator = ({ items, sweep }) => {
  const { offsets, ranks, counts } = tally(sweep, items.ranks());
  return mapColumn(
    offsets,
    take(items.values, takeInts(items.ranks().rows, ranks)),
    numberColumn(INT, new Float64Array(counts)),
  );
};

const variance = (value: number): number => value;

export const AGGREGATORS: Readonly<Record<string, Aggregator>> = {
  COUNT: (windows) => numberColumn(INT, windows.sizes()),
  COUNT_DISTINCT: countDistinct,
  APPROX_COUNT_DISTINCT: countDistinct,
  SUM: sum,
  AVG: mean,
  MIN: extreme(SMALLEST),
  MAX: extreme(LARGEST),
  FIRST: edge(false),
  LAST: edge(true),
  MODE: mode,
  VARIANCE: spread(false, variance),
  VARIANCE_POP: spread(true, variance),
  STDDEV: spread(false, Math.sqrt),
  STDDEV_POP: spread(true, Math.sqrt),
  MEDIAN: (windows) => percentile(windows, 0.5),
  PERCENTILE: percentile,
  APPROX_PERCENTILE: percentile,
  FIRST_K: edges(false),
  LAST_K: edges(true),
  TOP_K: (windows, k) => leading(windows, windows.items.ranks(), k, true),
  BOTTOM_K: (windows, k) => leading(windows, windows.items.ranks(), k, false),
  HISTOGRAM: histogram,
};
