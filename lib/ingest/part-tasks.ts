/** The tasks that turn events into the files of parts. */
import { isDeepStrictEqual } from 'node:util';
import {
  asLayout,
  columnNamed,
  countFlags,
  mapColumns,
  type Batch,
  type Column,
  type TextColumn,
} from '../core/column.ts';
import { keyColumn, shardOfEntries } from '../core/keys.ts';
import { distinctNumbers } from '../core/number-table.ts';
import { sortKeys } from '../core/ranks.ts';
import { distinct, filterRows, take, takeFloats, takeInts } from '../core/reshape.ts';
import { groupByCode, lowerBound, positionsByCode, sortGroups } from '../core/sort.ts';
import { KEY, KNOWN, rangeOf, SEQ, TIME_COLUMN, type TimeRange } from '../core/stream.ts';
import { DAY, roundDown } from '../core/time.ts';
import { INT, STRING, type Field } from '../core/types.ts';
import { valueReader } from '../core/values.ts';
import { dealByKey, dealOf } from '../exchange/deal.ts';
import { readPieces, writeParcel, type Parcel, type Pieces, type Spool } from '../exchange/exchange.ts';
import { writeDataFile } from '../lake/data-files.ts';
import { readOrigin, summarise, type Origin } from '../lake/origins.ts';
import { Project, type ProjectAddress } from '../lake/project.ts';
import type { ColumnRecord, FileRecord, SourceRecord, Summary } from '../lake/records.ts';
import { defineTask } from '../runtime/task.ts';

/** What these tasks need of a source. */
export type Layout = Pick<SourceRecord, 'columns' | 'entity' | 'time' | 'subsort' | 'knownAt' | 'options'>;

/** A column that has never held a value has no type, and is not stored. */
export const storedColumns = ({ columns }: Layout): ColumnRecord[] =>
  columns.filter(({ type }) => type.kind !== 'null');

export const storedFields = (layout: Layout): Field[] => [
  { name: KEY, type: STRING },
  { name: SEQ, type: INT },
  ...storedColumns(layout).map(({ stored, type }) => ({ name: stored, type })),
];

function columnFor(batch: Batch, layout: Layout, name: string | null): Column | undefined {
  return batch.columns.get(layout.columns.find((column) => column.name === name)?.stored ?? '');
}

const numbersOf = (column: Column | undefined): Float64Array => asLayout(column as Column, 'number').values;

/** A batch of the stored fields. */
async function readStorable(origin: Origin, layout: Layout): Promise<{ batch: Batch; rejected: readonly string[] }> {
  const { length, shape, columns, rejected } = await readOrigin(origin, storedColumns(layout), true);
  const all = [shape.get(KEY) as Column, shape.get(SEQ) as Column, ...columns];
  return {
    batch: { length, columns: new Map(storedFields(layout).map(({ name }, index) => [name, all[index]])) },
    rejected,
  };
}

export interface Intake {
  readonly origin: Origin;
  /** Rows with a lower `_seq` were ingested before their file grew. */
  readonly firstSeq: number;
}

export interface Dealt {
  readonly parcel: Parcel;
  /** The midnight of each piece's day. */
  readonly days: Float64Array;
  readonly rejected: readonly string[];
}

export const dealDays = defineTask(
  'deal days',
  async (input: Intake & { layout: Layout; spool: Spool }): Promise<Dealt> => {
    const { batch, rejected } = await readStorable(input.origin, input.layout);
    const [times, seqs] = [
      numbersOf(columnFor(batch, input.layout, input.layout.time)),
      numbersOf(batch.columns.get(SEQ)),
    ];
    const midnights = new Float64Array(times.length);
    for (let row = 0, day = NaN; row < times.length; row++) {
      if (!(times[row] >= day && times[row] < day + DAY)) day = roundDown(times[row], DAY);
      midnights[row] = day;
    }
    const { codes, rows } = distinctNumbers(midnights, null);
    const old = lowerBound(seqs, input.firstSeq, 0, input.origin.kind === 'file' ? seqs.length : 0);
    codes.fill(-1, 0, old);
    const oldBad = input.origin.kind === 'file' ? Math.max(0, input.firstSeq - input.origin.seq) - old : 0;
    const parcel = writeParcel(input.spool, [...batch.columns.values()], dealOf(codes, rows.length));
    return { parcel, days: Float64Array.from(rows, (row) => midnights[row]), rejected: rejected.slice(oldBad) };
  },
);

export const dealShards = defineTask(
  'deal shards',
  ({ pieces, bits, spool }: { pieces: Pieces; bits: number; spool: Spool }): Parcel => {
    const batch = readPieces(pieces);
    return writeParcel(spool, [...batch.columns.values()], dealByKey(asLayout(columnNamed(batch, KEY), 'text'), bits));
  },
);

export interface Target {
  readonly address: ProjectAddress;
  readonly layout: Layout;
  readonly path: string;
  readonly shard: number;
}

export interface Written {
  readonly file: FileRecord;
  readonly summary: Summary;
  readonly times: TimeRange;
  readonly seqs: TimeRange;
}

async function write(batch: Batch, { address, layout, path, shard }: Target): Promise<Written> {
  const [time, known] = [columnFor(batch, layout, layout.time) as Column, columnFor(batch, layout, layout.knownAt)];
  const shape = new Map([[TIME_COLUMN, time], ...(known ? [[KNOWN, known] as const] : [])]);
  // The key is stored only if it says more than the entity's column does.
  const twin = twinOfKey(batch, layout);
  const columns = new Map([...batch.columns].filter(([name]) => name !== KEY || !twin));
  const key = [...columns.keys()].find((name) => columns.get(name) === twin) ?? KEY;
  return {
    file: await writeDataFile(new Project(address), path, shard, { length: batch.length, columns }, key),
    summary: summarise(shape, layout.options.timezone),
    times: rangeOf(numbersOf(time), null),
    seqs: rangeOf(numbersOf(batch.columns.get(SEQ)), null),
  };
}

const ORDER_BITS = 16;

/** The entity's column, if it holds the very same values as the key, as one of plain text does. */
function twinOfKey(batch: Batch, layout: Layout): Column | undefined {
  const arrays = ({ codes, dictionary }: TextColumn): ArrayBufferView[] => [
    codes,
    dictionary.offsets,
    dictionary.bytes,
  ];
  const entity = columnFor(batch, layout, layout.entity.length === 1 ? layout.entity[0] : null);
  const text = entity?.layout === 'text' && entity.type.kind === 'string' && !entity.valid;
  return text && isDeepStrictEqual(arrays(entity), arrays(asLayout(columnNamed(batch, KEY), 'text')))
    ? entity
    : undefined;
}

/** Keys are in order of their hash's top bits, so that every shard, of any size, is one stretch of the file. */
export const writeShard = defineTask('write shard', (input: Target & { pieces: Pieces }): Promise<Written> => {
  const { layout } = input;
  const batch = readPieces(input.pieces);
  const key = distinct(asLayout(columnNamed(batch, KEY), 'text'));
  const ranks = shardOfEntries(key.dictionary, ORDER_BITS);
  positionsByCode(ranks, 2 ** ORDER_BITS);
  const grouping = groupByCode(takeInts(ranks, key.codes), ranks.length);
  const ties = [columnFor(batch, layout, layout.subsort), batch.columns.get(SEQ)].flatMap((column) =>
    column ? [sortKeys(column)] : [],
  );
  sortGroups(grouping, takeFloats(numbersOf(columnFor(batch, layout, layout.time)), grouping.order), ties);
  const [sortedKey, keys] = [take(key, grouping.order), [columnNamed(batch, KEY), twinOfKey(batch, layout)]];
  return write(
    mapColumns(batch, batch.length, (column) => (keys.includes(column) ? sortedKey : take(column, grouping.order))),
    input,
  );
});

/** Rows that come from some inputs, or that have these keys in these columns. */
export type Unwanted =
  { readonly seqs: readonly TimeRange[] } | { readonly keys: readonly (readonly [column: string, key: string])[] };

function wantedRows(batch: Batch, layout: Layout, unwanted: Unwanted): Uint8Array {
  if ('seqs' in unwanted) {
    return Uint8Array.from(numbersOf(batch.columns.get(SEQ)), (seq) =>
      Number(!unwanted.seqs.some(({ from, to }) => seq >= from && seq < to)),
    );
  }
  const matches = unwanted.keys.map(([name, key]) => {
    // The entity's own key keeps digits that a column which has widened to floats may have lost.
    const column =
      layout.entity.length === 1 && layout.entity[0] === name ? batch.columns.get(KEY) : columnFor(batch, layout, name);
    const read = column ? valueReader(keyColumn([column], batch.length)) : () => null;
    return (row: number) => read(row) === key;
  });
  return new Uint8Array(batch.length).map((_, row) => Number(!matches.every((match) => match(row))));
}

export const countUnwanted = defineTask(
  'count unwanted',
  async (input: { origin: Origin; layout: Layout; unwanted: Unwanted }) => {
    const { origin, unwanted } = input;
    const names = 'keys' in unwanted ? unwanted.keys.map(([name]) => name) : [];
    const layout = { ...input.layout, columns: input.layout.columns.filter(({ name }) => names.includes(name)) };
    const { batch } = await readStorable(origin, layout);
    return batch.length - countFlags(wantedRows(batch, layout, unwanted));
  },
);

/** Writes nothing if no row is left. */
export const rewriteShard = defineTask(
  'rewrite shard',
  async (input: Target & { origin: Origin; unwanted: Unwanted }) => {
    const { batch } = await readStorable(input.origin, input.layout);
    const kept = filterRows(batch, wantedRows(batch, input.layout, input.unwanted));
    return kept.length > 0 ? write(kept, input) : undefined;
  },
);
