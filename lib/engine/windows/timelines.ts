/** Puts a shard's anchors and events in order of entity and time. */
import { asLayout, columnNamed, type Batch, type TextColumn } from '../../core/column.ts';
import { entryCount, Interner } from '../../core/dictionary.ts';
import { sortKeys } from '../../core/ranks.ts';
import { distinct, takeInts, takeRows } from '../../core/reshape.ts';
import { groupByCode, sortGroups } from '../../core/sort.ts';
import { KEY, SEQ, SUBSORT, TIME_COLUMN } from '../../core/stream.ts';
import { numberColumn } from '../../core/column.ts';
import { TIME } from '../../core/types.ts';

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

export const timesOf = (batch: Batch): Float64Array => asLayout(columnNamed(batch, TIME_COLUMN), 'number').values;
export const keysOf = (batch: Batch): TextColumn => asLayout(columnNamed(batch, KEY), 'text');

/** What orders events that share an instant, before the order that they are in. */
export const tiesOf = ({ columns }: Batch): Float64Array[] =>
  [SUBSORT, SEQ].flatMap((name) => (columns.has(name) ? [sortKeys(columns.get(name)!)] : []));

export function arrange(anchors: Batch, events: Batch): Timelines {
  const entities = new Interner(1024);
  const { codes, valid } = distinct(keysOf(anchors), entities);
  // Anchors with no key form one more entity, which has no events.
  if (valid) for (let row = 0; row < codes.length; row++) if (valid[row] === 0) codes[row] = entities.size;
  const anchorGroups = groupByCode(codes, entities.size + 1);
  const eventGroups = groupByCode(entitiesOf(keysOf(events), entities), entities.size + 1);
  const times = sortGroups(eventGroups, timesOf(events), tiesOf(events));
  const payload = [...events.columns].filter(([name]) => ![KEY, TIME_COLUMN, SUBSORT, SEQ].includes(name));
  const { length, columns } = takeRows({ length: events.length, columns: new Map(payload) }, eventGroups.order);
  const batch = { length, columns: new Map([...columns, [TIME_COLUMN, numberColumn(TIME, times)]]) };
  return {
    anchors: { ...anchorGroups, times: sortGroups(anchorGroups, timesOf(anchors)) },
    events: { starts: eventGroups.starts, times, batch },
  };
}

function entitiesOf({ codes, dictionary }: TextColumn, entities: Interner): Int32Array {
  const { offsets, bytes } = dictionary;
  const found = new Int32Array(entryCount(dictionary));
  for (let code = 0; code < found.length; code++) found[code] = entities.find(bytes, offsets[code], offsets[code + 1]);
  return takeInts(found, codes);
}
