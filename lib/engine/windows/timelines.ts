/** Puts a shard's anchors and events in order of entity and time. */
import { asLayout, columnNamed, type Batch, type Column, type TextColumn } from '../../core/column.ts';
import { Interner } from '../../core/dictionary.ts';
import { sortKeys } from '../../core/ranks.ts';
import { concat, distinct, place, takeFloats } from '../../core/reshape.ts';
import { groupByCode, inverse, isSorted, positionsByCode, sortGroups } from '../../core/sort.ts';
import { KEY, SEQ, SUBSORT, TIME_COLUMN } from '../../core/stream.ts';

/** Entity `e` has the rows [starts[e], starts[e + 1]). */
export interface Side {
  readonly starts: Int32Array;
  readonly times: Float64Array;
}

export interface Timelines {
  readonly anchors: Side & { readonly order: Int32Array };
  /** Only the events of entities that have an anchor. */
  readonly events: Side & { readonly batch: Batch };
}

/** Columns that are still in the pieces in which they came. Each has at least one. */
export type Scattered = ReadonlyMap<string, readonly Column[]>;

const numbersOf = (column: Column): Float64Array => asLayout(column, 'number').values;
export const keysOf = (batch: Batch): TextColumn => asLayout(columnNamed(batch, KEY), 'text');

export function arrange(anchors: Batch, events: Scattered): Timelines {
  const entities = new Interner(1024);
  const { codes, valid } = distinct(keysOf(anchors), entities);
  // Anchors with no key form one more entity, which has no events.
  valid?.forEach((present, row) => present || (codes[row] = entities.size));
  const grouping = groupByCode(codes, entities.size + 1);
  const times = takeFloats(numbersOf(columnNamed(anchors, TIME_COLUMN)), grouping.order);
  sortGroups(grouping, times);
  return {
    anchors: { order: grouping.order, starts: grouping.starts, times },
    events: arrangeEvents(events, entities),
  };
}

function arrangeEvents(events: Scattered, entities: Interner): Timelines['events'] {
  const keys = (events.get(KEY) ?? []).map((column) => asLayout(column, 'text'));
  let positions: Int32Array = new Int32Array(keys.reduce((total, { length }) => total + length, 0));
  let from = 0;
  for (const { codes, dictionary } of keys) {
    recodeInto(positions, from, codes, entities.findAll(dictionary));
    from += codes.length;
  }
  const starts = positionsByCode(positions, entities.size + 1);
  const length = starts[entities.size + 1];
  const time = place(events.get(TIME_COLUMN) ?? [], positions, length);
  const times = numbersOf(time);
  // Logs mostly arrive in order of time, and then there is nothing more to sort.
  const ties = [SUBSORT, SEQ].flatMap((name) => (events.has(name) ? [sortKeys(concat(events.get(name) ?? []))] : []));
  if (ties.length > 0 || !isSorted(times, starts)) {
    const order = inverse(positions, length);
    sortGroups({ order, starts }, times, ties);
    positions = inverse(order, positions.length);
  }
  const columns = new Map([[TIME_COLUMN, time]]);
  for (const [name, parts] of events) {
    if (![KEY, TIME_COLUMN, SUBSORT, SEQ].includes(name)) columns.set(name, place(parts, positions, length));
  }
  return { starts, times, batch: { length, columns } };
}

function recodeInto(out: Int32Array, at: number, codes: Int32Array, found: Int32Array): void {
  for (let i = 0; i < codes.length; i++) out[at + i] = found[codes[i]];
}
