/** A window step's three tasks: anchors and events are each dealt into shards by key, then each shard is swept. */
import {
  asLayout,
  bothValid,
  columnNamed,
  mapColumns,
  numberColumn,
  sequence,
  type Batch,
  type Column,
  type NumberColumn,
  type TextColumn,
} from '../core/column.ts';
import { keyColumn } from '../core/keys.ts';
import { concat, distinct, filterRows, take, takeInts } from '../core/reshape.ts';
import { KEY, KNOWN, rangeOf, TIME_COLUMN, type TimeRange } from '../core/stream.ts';
import { INT, STRING, TIME, type Field } from '../core/types.ts';
import { dealByKey, dealOf } from '../exchange/deal.ts';
import {
  eachOf,
  readParts,
  readPieces,
  writeParcel,
  type Parcel,
  type Pieces,
  type Spool,
} from '../exchange/exchange.ts';
import { hasTimeOfDay } from '../lake/origins.ts';
import type { Aggregation, Expression } from '../language/expression.ts';
import { defineTask } from '../runtime/task.ts';
import { evaluate } from './expressions/evaluate.ts';
import { readSection, type Findings, type Reading, type Section } from './sections.ts';
import { aggregateAll } from './windows/aggregate.ts';
import { arrange, keysOf } from './windows/timelines.ts';

/** An anchor's row in its section. */
export const ROW: Field = { name: '_row', type: INT };
export const ANCHOR_FIELDS: readonly Field[] = [{ name: KEY, type: STRING }, { name: TIME_COLUMN, type: TIME }, ROW];

interface Dealing {
  readonly section: Section;
  readonly reading: Reading;
  /** Rows outside it are dropped. */
  readonly range: TimeRange;
  readonly bits: number;
  readonly spool: Spool;
}

export interface Dealt {
  readonly parcel: Parcel;
  /** It holds the times of the rows that were dealt. */
  readonly range: TimeRange;
  /** Of anchors: some of their times, evenly picked. */
  readonly sample?: readonly number[];
  readonly findings?: Findings;
}

const SAMPLE_EVERY = 1024;

const timeOf = (batch: Batch): NumberColumn => asLayout(columnNamed(batch, TIME_COLUMN), 'number');

const keyOf = (parts: readonly Expression[], batch: Batch): TextColumn =>
  keyColumn(
    parts.map((part) => evaluate(part, batch)),
    batch.length,
  );

/** Flags the rows that are valid and in the range, or gives null for all; and a range that holds their times. */
function within(
  times: Float64Array,
  valid: Uint8Array | null,
  { from, to }: TimeRange,
): { keep: Uint8Array | null; range: TimeRange } {
  const own = rangeOf(times, valid);
  if (own.from >= from && own.to <= to) return { keep: valid, range: own };
  const keep = valid?.slice() ?? new Uint8Array(times.length).fill(1);
  dropOutside(keep, times, from, to);
  return { keep, range: rangeOf(times, keep) };
}

function dropOutside(keep: Uint8Array, times: Float64Array, from: number, to: number): void {
  for (let row = 0; row < times.length; row++) keep[row] &= Number(times[row] >= from) & Number(times[row] < to);
}

export const dealAnchors = defineTask(
  'deal anchors',
  async (input: Dealing & { readonly key: readonly Expression[] }): Promise<Dealt & { timeOfDay: boolean }> => {
    const { batch, findings } = await readSection(input.section, input.reading);
    const [key, time, { origin }] = [keyOf(input.key, batch), timeOf(batch), input.section];
    const { keep, range } = within(time.values, time.valid, input.range);
    const rows = numberColumn(INT, new Float64Array(sequence(batch.length)));
    const picks = Array.from({ length: Math.ceil(batch.length / SAMPLE_EVERY) }, (_, pick) => pick * SAMPLE_EVERY);
    return {
      parcel: writeParcel(input.spool, [key, { ...time, valid: null }, rows], dealByKey(key, input.bits, keep)),
      range,
      sample: picks.filter((row) => keep?.[row] !== 0).map((row) => time.values[row]),
      findings,
      timeOfDay: origin.kind === 'spine' && hasTimeOfDay(time, origin.split.timezone),
    };
  },
);

export const dealEvents = defineTask(
  'deal events',
  async (
    input: Dealing & { readonly rekey?: readonly Expression[]; readonly fields: readonly Field[] },
  ): Promise<Dealt> => {
    const { batch, findings } = await readSection(input.section, input.reading);
    const key = input.rekey ? keyOf(input.rekey, batch) : keysOf(batch);
    const known = batch.columns.get(KNOWN)?.valid ?? null;
    const { keep, range } = within(timeOf(batch).values, bothValid(key.valid, known), input.range);
    const ordered = input.section.origin.kind === 'stored' && !input.rekey;
    const columns = input.fields.map(({ name }) => (name === KEY ? key : columnNamed(batch, name)));
    return { parcel: writeParcel(input.spool, columns, dealByKey(key, input.bits, keep, ordered)), range, findings };
  },
);

export interface Shard {
  readonly anchors: Pieces;
  readonly events: Pieces;
  readonly aggregates: readonly Aggregation[];
  /** If it is only part of a shard: the times of its anchors, and of the events that they can see. */
  readonly cut?: { readonly asked: TimeRange; readonly reach: TimeRange };
  readonly spool: Spool;
}

/** Like `readParts`. Pieces are read one at a time, and nothing is kept of their other rows. */
function partsWithin(pieces: Pieces, range: TimeRange | undefined): Map<string, Column[]> {
  if (!range || pieces.rows === 0) return readParts(pieces);
  const batches = eachOf(pieces).map((piece) => {
    const batch = readPieces(piece);
    const kept = filterRows(batch, within(timeOf(batch).values, null, range).keep);
    return mapColumns(kept, kept.length, (column) => (column.layout === 'text' ? distinct(column) : column));
  });
  return new Map(pieces.fields.map(({ name }) => [name, batches.map((batch) => columnNamed(batch, name))]));
}

export interface Swept {
  /** A piece of results for each piece of anchors. */
  readonly parcel: Parcel;
  /** Whether any event had an anchor's key. */
  readonly matched: boolean;
}

export const sweepShard = defineTask('sweep shard', ({ anchors, events, aggregates, cut, spool }: Shard): Swept => {
  const parts = partsWithin(anchors, cut?.asked);
  const columns = new Map([...parts].map(([name, columns]) => [name, concat(columns)]));
  const rows = columns.get(ROW.name) as Column;
  const timelines = arrange({ length: rows.length, columns }, partsWithin(events, cut?.reach));
  const { order } = timelines.anchors;
  const owners = new Int32Array(rows.length);
  let from = 0;
  parts.get(ROW.name)?.forEach(({ length }, piece) => owners.fill(piece, from, (from += length)));
  const deal = dealOf(takeInts(owners, order), anchors.stores.length);
  const parcel = writeParcel(spool, [take(rows, order), ...aggregateAll(aggregates, timelines)], deal);
  return { parcel, matched: timelines.events.batch.length > 0 };
});
