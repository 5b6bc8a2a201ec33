/** Files from Apache's parquet-testing must read as DuckDB reads them, or as their published answers say. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as duckdb from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { narrow } from '../../lib/core/integers.ts';
import { valuesOf, type Value } from '../../lib/core/values.ts';
import { openInput, readSplit } from '../../lib/files/input.ts';
import { connection } from '../files/duckdb.ts';
import { read, withJob } from '../files/helpers.ts';

const folder = join(process.env.HINDCAST_SHARED ?? '', 'data', 'parquet');
const [SPLIT_BYTES, INT96] = ['byte_stream_split_extended.gzip.parquet', 'int96_from_spark.parquet'];
const names = readdirSync(folder).filter((name) => name.endsWith('.parquet') && name !== SPLIT_BYTES && name !== INT96);

/** Bytes are plain arrays here, so that a Buffer equals a Uint8Array. */
function plain(value: Value): unknown {
  if (value instanceof Uint8Array) return [...value];
  if (value instanceof Map) return [...value].map((entry) => entry.map(plain));
  return Array.isArray(value) ? value.map(plain) : value;
}

function expected(value: duckdb.DuckDBValue): unknown {
  if (typeof value === 'bigint') return narrow(value);
  if (value instanceof duckdb.DuckDBBlobValue) return [...value.bytes];
  if (value instanceof duckdb.DuckDBDecimalValue) return value.toString();
  if (value instanceof duckdb.DuckDBTimestampValue) return narrow(value.micros);
  if (value instanceof duckdb.DuckDBListValue) return value.items.map(expected);
  if (value instanceof duckdb.DuckDBStructValue) return Object.values(value.entries).map(expected);
  if (value instanceof duckdb.DuckDBMapValue)
    return value.entries.map((entry) => [entry.key, entry.value].map(expected));
  return value;
}

function columnsOf(name: string): Promise<Map<string, unknown[]>> {
  return withJob(async (job) => {
    const { fields, splits } = await openInput([{ name, path: join(folder, name) }], {}, job);
    const batches = await Promise.all(splits.map((split) => readSplit(split, fields)));
    const values = (field: string): unknown[] =>
      batches.flatMap(({ columns }) => valuesOf(columns.get(field)!).map(plain));
    return new Map(fields.map((field) => [field.name, values(field.name)]));
  });
}

test.each(names)('%s reads as in DuckDB', async (name) => {
  const result = await connection.runAndReadAll(`FROM read_parquet('${join(folder, name)}')`);
  const columns = result.getColumns().map((values, index) => [result.columnName(index), values.map(expected)]);
  expect([...(await columnsOf(name))]).toEqual(columns);
});

test.each(['delta_binary_packed', 'delta_encoding_optional_column'])('%s has its published values', async (stem) => {
  const [parquet, csv] = [await read(join(folder, `${stem}.parquet`)), await read(join(folder, `${stem}_expect.csv`))];
  // The answers are text, which cannot say that a column of digits is a string.
  expect(parquet.rows.map((row) => row.map(String))).toEqual(csv.rows.map((row) => row.map(String)));
});

test('columns that are split by byte equal their plain twins, in a file that DuckDB refuses', async () => {
  const columns = await columnsOf(SPLIT_BYTES);
  const twins = [...columns.keys()].filter((name) => name.endsWith('_plain'));
  expect(twins).toHaveLength(7);
  for (const name of twins) {
    expect(columns.get(name)).toHaveLength(200);
    expect(columns.get(name.replace('_plain', '_byte_stream_split'))).toEqual(columns.get(name));
  }
});

test("Spark's INT96 times have their published values, even in the year 290000", async () => {
  expect([...(await columnsOf(INT96)).values()]).toEqual([
    [1704141296123456, 1704070800000000, 253402225200000000n, 1735599600000000, null, 9089380393200000000n],
  ]);
});
