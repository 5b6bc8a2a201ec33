/** Counts and extremes of a stored source. They are read from the data, so the catalog never holds a user's values. */
import { asLayout, flaggedRows, nullCount, type Column } from '../core/column.ts';
import { entryCount } from '../core/dictionary.ts';
import { codesOf } from '../core/ranks.ts';
import { distinct, take } from '../core/reshape.ts';
import { KEY } from '../core/stream.ts';
import { isNested, STRING, type DataType, type Field } from '../core/types.ts';
import { comparator, valueReader, type Value } from '../core/values.ts';
import { dealByKey } from '../exchange/deal.ts';
import {
  closeSpool,
  openSpool,
  piecesOf,
  readPieces,
  writeParcel,
  type Pieces,
  type Spool,
} from '../exchange/exchange.ts';
import type { Job } from '../runtime/job.ts';
import { defineTask } from '../runtime/task.ts';
import { readOrigin, type StoredOrigin } from './origins.ts';

export interface ColumnStatistics {
  readonly nulls: number;
  /** Null for lists, maps and structs. */
  readonly min: Value;
  readonly max: Value;
  /** Of a column of numbers. */
  readonly sum: number;
}

function merge(type: DataType, all: readonly ColumnStatistics[]): ColumnStatistics {
  const compare = comparator(type);
  return all.reduce(
    (a, b) => ({
      nulls: a.nulls + b.nulls,
      min: compare(b.min, a.min) < 0 ? b.min : a.min,
      max: a.max === null || (b.max !== null && compare(b.max, a.max) > 0) ? b.max : a.max,
      sum: a.sum + b.sum,
    }),
    { nulls: 0, min: null, max: null, sum: 0 },
  );
}

function statisticsOf(column: Column): ColumnStatistics {
  const found = { nulls: nullCount(column), min: null as Value, max: null as Value, sum: 0 };
  if (isNested(column.type)) return found;
  const present = column.valid ? take(column, flaggedRows(column.valid)) : column;
  const values =
    present.layout === 'text' && present.type.kind !== 'decimal' ? take(present, codesOf(present).rows) : present;
  const [read, compare] = [valueReader(values), comparator(column.type)];
  for (let row = 0; row < values.length; row++) {
    const value = read(row);
    if (row === 0 || compare(value, found.min) < 0) found.min = value;
    if (row === 0 || compare(value, found.max) > 0) found.max = value;
    if (values === present) found.sum += Number(value);
  }
  return found;
}

export const measureFile = defineTask(
  'measure file',
  async (input: { origin: StoredOrigin; fields: readonly Field[]; bits: number; spool: Spool }) => {
    // `_seq` is not measured, but reading it checks the last of the file.
    const { shape, columns } = await readOrigin(input.origin, input.fields, true);
    const key = shape.get(KEY) as Column;
    const keys = asLayout(take(key, codesOf(key).rows), 'text');
    const parcel = writeParcel(input.spool, [keys], dealByKey(keys, input.bits));
    return { parcel, columns: columns.map(statisticsOf) };
  },
);

export const countKeys = defineTask('count keys', (pieces: Pieces): number =>
  entryCount(distinct(asLayout(readPieces(pieces).columns.get(KEY) as Column, 'text')).dictionary),
);

export async function measure(
  name: string,
  origins: readonly StoredOrigin[],
  fields: readonly Field[],
  job: Job,
): Promise<{ entities: number; columns: ColumnStatistics[] }> {
  const rows = origins.reduce((total, origin) => total + origin.rows, 0);
  const [bits, spool] = [Math.ceil(Math.log2(Math.max(1, rows / 2 ** 20))), openSpool(job)];
  const measured = await job.map(
    `reading ${name}`,
    measureFile,
    origins.map((origin) => ({ origin, fields, bits, spool })),
  );
  const parcels = measured.map(({ parcel }) => parcel);
  const shards = Array.from({ length: 2 ** bits }, (_, shard) =>
    piecesOf([{ name: KEY, type: STRING }], parcels, () => shard),
  );
  const counts = await job.map(`counting entities of ${name}`, countKeys, shards);
  closeSpool(spool);
  return {
    entities: counts.reduce((a, b) => a + b, 0),
    columns: fields.map(({ type }, index) =>
      merge(
        type,
        measured.map(({ columns }) => columns[index]),
      ),
    ),
  };
}
