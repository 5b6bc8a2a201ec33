import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { copied } from './duckdb.ts';
import { read, refusal, sample, write } from './helpers.ts';

/** The table that `samples/make.py` saves. */
const ROWS = Array.from({ length: 100 }, (_, i) => [
  ['zoë', '007', 'a "b", c'][i % 3],
  new Date(Date.UTC(2024, 4, 1, 9 + i, 30, 0, 250)).toISOString(),
  i % 10 === 1 ? null : i / 4,
  i % 2 === 0,
]);
const TYPES = { user: 'string', at: 'time', amount: 'float', paid: 'bool' };
const SAMPLES = [
  'lz4.feather',
  'zstd.feather',
  'polars.arrow',
  'stream.arrows',
  'xlsxwriter.xlsx',
  'openpyxl.xlsx',
  'pandas.zip',
];

test.each(SAMPLES)('%s, also gzipped and with no extension', async (name) => {
  for (const path of [sample(name), write('data', gzipSync(readFileSync(sample(name))))]) {
    const { types, rows } = await read(path);
    expect(types).toEqual(TYPES);
    expect(rows).toEqual(ROWS);
  }
  expect((await read(sample(name), { timezone: '+02:00' })).rows[0][1]).toBe('2024-05-01T07:30:00.250Z');
});

test.each(SAMPLES)('%s is refused when it is cut short', async (name) => {
  const path = write(name, readFileSync(sample(name)).subarray(0, -100));
  expect(await refusal(read(path))).toMatch(/damaged/);
});

test.each([
  ['e.parquet', 'COMPRESSION brotli'],
  ['e.csv.gz', ''],
  ['e.tsv', "DELIMITER '\t'"],
  ['e.jsonl', 'FORMAT json'],
  ['e.json', 'FORMAT json, ARRAY true'],
])("DuckDB's %s", async (name, options) => {
  const sql = `SELECT ['zoë', '007', 'a "b", c'][range % 3 + 1] AS user,
    TIMESTAMP '2024-05-01 09:30:00.25' + to_hours(range) AS at,
    if(range % 10 = 1, NULL, range / 4) AS amount, range % 2 = 0 AS paid FROM range(100)`;
  const { types, rows } = await read(await copied(sql, name, options));
  expect(types).toEqual(TYPES);
  expect(rows).toEqual(ROWS);
});

test('a workbook says which sheet was read, and others can be named', async () => {
  expect((await read(sample('openpyxl.xlsx'))).said).toMatch(/sheet Orders.*--sheet.*Shops.*line 3/s);
  const shops = await read(sample('openpyxl.xlsx'), { sheet: 'shops' });
  expect(shops.rows).toEqual([['02134', '09:30:00', null]]);
  expect(shops.said).toMatch(/1 formula with no saved result/);
  expect(await refusal(read(sample('openpyxl.xlsx'), { sheet: 'Shop' }))).toMatch(/did you mean Shops/);
});

test.each([
  ['e.csv', '', /empty/],
  ['e.csv', ' \n\n', /empty/],
  ['e.parquet', 'k,at\n', /Parquet/],
  ['e.csv', '<!DOCTYPE html>\n<html>', /web page/],
  ['e.csv', Buffer.from('28b52ffd0000', 'hex'), /Zstandard/],
  ['e.xls', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /\.xlsx/],
  ['e.csv', Buffer.from(Array.from({ length: 999 }, (_, i) => (i * i) % 29)), /not a kind of file/],
  ['e.csv.gz', gzipSync('k,at\n'.repeat(99)).subarray(0, -9), /gzip/],
])('%s that is no table is refused for what it is (%#)', async (name, content, cause) => {
  expect(await refusal(read(write(name, content)))).toMatch(cause);
});
