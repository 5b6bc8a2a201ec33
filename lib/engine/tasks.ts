/** A window step's three tasks: anchors and events are each dealt into shards by key, then each shard is swept. */
import {
  asLayout,
  bothValid,
  columnNamed,
  numberColumn,
  sequence,
  type Batch,
  type NumberColumn,
  type TextColumn,
} from '../core/column.ts';
import { keyColumn } from '../core/keys.ts';
import { take, takeInts } from '../core/reshape.ts';
import { KEY, KNOWN, rangeOf, TIME_COLUMN, type TimeRange } from '../core/stream.ts';
import { INT, STRING, TIME, type Field } from '../core/types.ts';
import { dealByKey, dealOf } from '../exchange/deal.ts';
import { readParts, readPieces, writeParcel, type Parcel, type Pieces, type Spool } from '../exchange/exchange.ts';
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
  readonly findings?: Findings;
}

const timeOf = (batch: Batch): NumberColumn => asLayout(columnNamed(batch, TIME_COLUMN), 'number');

const keyOf = (parts: readonly Expression[], batch: Batch): TextColumn =>
  keyColumn(
    parts.map((part) => evaluate(part, batch)),
    batch.length,
  );

/** Flags the rows to keep, or gives null for all. */
function within(times: Float64Array, valid: Uint8Array | null, { from, to }: TimeRange): Uint8Array | null {
  const own = rangeOf(times, null);
  if (own.from >= from && own.to <= to) return valid;
  const keep = valid?.slice() ?? new Uint8Array(times.length).fill(1);
  dropOutside(keep, times, from, to);
  return keep;
}

function dropOutside(keep: Uint8Array, times: Float64Array, from: number, to: number): void {
  for (let row = 0; row < times.length; row++) keep[row] &= Number(times[row] >= from) & Number(times[row] < to);
}

export const dealAnchors = defineTask(
  'deal anchors',
  async (
    input: Dealing & { readonly key: readonly Expression[] },
  ): Promise<Dealt & { range: TimeRange; timeOfDay: boolean }> => {
    const { batch, findings } = await readSection(input.section, input.reading);
    const [key, time, { origin }] = [keyOf(input.key, batch), timeOf(batch), input.section];
    const deal = dealByKey(key, input.bits, within(time.values, time.valid, input.range));
    const rows = numberColumn(INT, new Float64Array(sequence(batch.length)));
    const { from, to } = rangeOf(time.values, time.valid);
    return {
      parcel: writeParcel(input.spool, [key, { ...time, valid: null }, rows], deal),
      findings,
      range: { from: Math.max(from, input.range.from), to: Math.min(to, input.range.to) },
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
    const deal = dealByKey(key, input.bits, within(timeOf(batch).values, bothValid(key.valid, known), input.range));
    const columns = input.fields.map(({ name }) => (name === KEY ? key : columnNamed(batch, name)));
    return { parcel: writeParcel(input.spool, columns, deal), findings };
  },
);

interface Shard {
  readonly anchors: Pieces;
  readonly events: Pieces;
  readonly aggregates: readonly Aggregation[];
  readonly spool: Spool;
}

/** Gives a piece of results for each piece of anchors. */
export const sweepShard = defineTask('sweep shard', ({ anchors, events, aggregates, spool }: Shard): Parcel => {
  const rows = readPieces(anchors);
  const timelines = arrange(rows, readParts(events));
  const { order } = timelines.anchors;
  const owners = new Int32Array(rows.length);
  let from = 0;
  anchors.pieces.forEach((piece, index) => owners.fill(index, from, (from += piece.rows)));
  const columns = [take(columnNamed(rows, ROW.name), order), ...aggregateAll(aggregates, timelines)];
  return writeParcel(spool, columns, dealOf(takeInts(owners, order), anchors.pieces.length));
});
