/** Computes a window step's aggregates over one shard. */
import { columnNamed, type Column } from '../../core/column.ts';
import { HindcastError } from '../../core/errors.ts';
import { take } from '../../core/reshape.ts';
import { TIME_COLUMN } from '../../core/stream.ts';
import { aggregateNamed } from '../../language/aggregates.ts';
import type { Aggregation } from '../../language/expression.ts';
import { located } from '../../language/located.ts';
import type { Window } from '../../language/window.ts';
import type { Mask } from '../expressions/apply.ts';
import { evaluate, rowsWhere } from '../expressions/evaluate.ts';
import { AGGREGATORS } from './aggregators.ts';
import { bucketsOf } from './buckets.ts';
import { coverageOf } from './coverage.ts';
import { Frames } from './frames.ts';
import { Items, type Reading } from './items.ts';
import type { Timelines } from './timelines.ts';

/** Keeps only the last thing that it made, so that memory does not grow with the number of features. */
function latest(): <Kept>(key: string, make: () => Kept) => Kept {
  let last: { key: string; kept: unknown } | undefined;
  return <Kept>(key: string, make: () => Kept) => {
    if (last?.key !== key) last = { key, kept: make() };
    return last.kept as Kept;
  };
}

function readingOf({ function: name, value, respectNulls }: Aggregation): Reading {
  return { flatten: value?.type.kind === 'list' && !aggregateNamed(name)?.picks, keepNulls: respectNulls };
}

/** What an aggregate can share with others, from the most widely shared to the least. */
interface Sharing {
  readonly condition: string;
  readonly items: string;
  readonly windows: string;
}

function sharing(aggregate: Aggregation): Sharing {
  const condition = JSON.stringify([aggregate.where]);
  const items = condition + JSON.stringify([aggregate.by, aggregate.value, readingOf(aggregate)]);
  return { condition, items, windows: items + JSON.stringify(aggregate.window) };
}

/** A column for each aggregate, with a row for each anchor, in the timelines' order. */
export function aggregateAll(aggregates: readonly Aggregation[], timelines: Timelines): Column[] {
  const { batch } = timelines.events;
  const frames = new Frames(timelines);
  const [conditions, inputs, keyings, windowings] = [latest(), latest(), latest(), latest()];

  const compute = (aggregate: Aggregation, shared: Sharing, mask: Mask): Column => {
    const { value, where, by, window, parameter = 0 } = aggregate;
    const meets = conditions(shared.condition, () => (where ? rowsWhere(where, batch, mask) : mask));
    const values = (): Column => (value ? evaluate(value, batch, meets) : columnNamed(batch, TIME_COLUMN));
    const aggregator = AGGREGATORS[aggregate.function];
    if (!by) {
      const items = inputs(shared.items, () => new Items(values(), meets, readingOf(aggregate)));
      return aggregator(
        windowings(shared.windows, () => items.within(frames.sweep(window, meets))),
        parameter,
      );
    }
    const keys = keyings(
      shared.items,
      () => new Items(evaluate(by, batch, meets), meets, { flatten: false, keepNulls: false }),
    );
    const { buckets, windows } = windowings(shared.windows, () => {
      const buckets = bucketsOf(keys.within(frames.sweep(window, meets)));
      const items = inputs(shared.items, () => new Items(take(values(), buckets.events), null, readingOf(aggregate)));
      return { buckets, windows: items.within(buckets.sweep) };
    });
    return buckets.collect(aggregator(windows, parameter));
  };

  /** An event that no window holds, such as one in the future, must not fail the run. Finding those costs, so it waits. */
  const attempt = (aggregate: Aggregation, shared: Sharing): Column => {
    try {
      return compute(aggregate, shared, null);
    } catch (error) {
      if (!(error instanceof HindcastError)) throw error;
      const { window, where } = aggregate;
      // Which events are the latest to meet a condition depends on those that do not.
      const reach: Window = window.extent.kind === 'events' && where ? { ...window, extent: { kind: 'all' } } : window;
      const own = `${shared.windows} alone`;
      return compute(
        aggregate,
        { condition: own, items: own, windows: own },
        coverageOf(frames.sweep(reach, null), batch.length),
      );
    }
  };

  const columns = new Array<Column>(aggregates.length);
  const queue = aggregates.map((aggregate, index) => ({ aggregate, index, shared: sharing(aggregate) }));
  queue.sort((a, b) => (a.shared.windows < b.shared.windows ? -1 : Number(a.shared.windows > b.shared.windows)));
  for (const { aggregate, index, shared } of queue)
    columns[index] = located(aggregate.origin, () => attempt(aggregate, shared));
  return columns;
}
