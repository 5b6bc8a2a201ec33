import { readFileSync, writeFileSync } from 'node:fs';
import * as arrow from '@uwdata/flechette';
import { expect, test } from 'vitest';
import { eventsCsv, ROLES } from '../support/events.ts';
import { duck, failure, workspace } from '../support/project.ts';

const EVENTS = { events: { e: [{ k: 1, at: '2024-05-01', v: 9007199254740993n, tag: 'x' }] }, ...ROLES };

const typesOf = async (path) =>
  Object.fromEntries((await duck(`DESCRIBE FROM '${path}'`)).map((row) => [row.column_name, row.column_type]));

test('DuckDB reads each kind of feature with its right type and value', async () => {
  const { hindcast, path } = workspace();
  const features = {
    whole: 'SUM(e.v) OVER ALL',
    real: '0 / 0',
    flag: 'whole > 0',
    seen: 'LAST(e.at) OVER ALL',
    text: 'MAX(e.tag) OVER ALL',
    list: 'LAST_K(e.tag, 2) OVER ALL',
    map: 'COUNT(e) BY e.tag OVER ALL',
    nothing: 'NULL',
  };
  await hindcast.writeFeatures(
    { ...EVENTS, spine: [1, 2].map((k) => ({ k, at: '2024-05-02' })), features },
    { out: path('out.parquet') },
  );
  expect(await typesOf(path('out.parquet'))).toMatchObject({
    whole: 'BIGINT',
    real: 'DOUBLE',
    flag: 'BOOLEAN',
    seen: 'TIMESTAMP WITH TIME ZONE',
    text: 'VARCHAR',
    list: 'VARCHAR[]',
    map: 'MAP(VARCHAR, BIGINT)',
  });
  expect(
    await duck(
      `SELECT whole, real, flag, epoch(seen) AS seen, text, list, map::TEXT AS map, nothing FROM '${path('out.parquet')}'`,
    ),
  ).toEqual([
    {
      whole: '9007199254740993',
      real: 'NaN',
      flag: true,
      seen: 1714521600,
      text: 'x',
      list: ['x'],
      map: '{x=1}',
      nothing: null,
    },
    { whole: null, real: 'NaN', flag: null, seen: null, text: null, list: [], map: '{}', nothing: null },
  ]);
});

test.each([
  ['copied from several row groups', 5000, 1],
  ['cut into sections, for a wide result', 5000, 2000],
  ['empty', 0, 1],
])("a Parquet spine's columns keep their types and values when %s", async (_, rows, width) => {
  const { hindcast, path } = workspace();
  const [spine, out] = [path('spine.parquet'), path('out.parquet')];
  await duck(`COPY (SELECT (i % 3)::TINYINT AS k, make_timestamp_ns(1714600000123456789 + i) AS at, DATE '2024-01-01' + i::INT AS day,
    (i / 7)::FLOAT AS ratio, i::UBIGINT AS big, (i / 100)::DECIMAL(9, 2) AS price, uuid() AS id, TIME '10:00' AS clock, {'a': [i::INT]} AS nested
    FROM range(${rows}) t(i)) TO '${spine}' (ROW_GROUP_SIZE 2048)`);
  const features = Array.from({ length: width }, (_, index) => `f${index} = COUNT(e) OVER ${index + 1}d + k`);
  await hindcast.writeFeatures({ ...EVENTS, spine, features }, { out });
  expect(await typesOf(out)).toMatchObject({ ...(await typesOf(spine)), f0: 'BIGINT' });
  const columns = Object.keys(await typesOf(spine)).map((name) => `"${name}"`);
  expect(await duck(`SELECT ${columns}, f0 FROM '${out}'`)).toEqual(
    await duck(`SELECT *, (k + (k = 1)::INT)::BIGINT AS f0 FROM '${spine}'`),
  );
});

const TEXTS = ['=1+1', '+cmd', '-x', '@SUM(A1)', '\tx', ' =1', '-5', '+1.5e3', 'a,"b"\nc', 'a;=1', '', null];

test('CSV keeps formulas from running, numbers as numbers, and null apart from empty text', async () => {
  const { hindcast, path } = workspace();
  const request = { spine: TEXTS.map((text) => ({ at: '2024-05-01', '=text': text })), features: { n: '-1.5' } };
  const read = (name) =>
    duck(`FROM read_csv('${path(name)}', allow_quoted_nulls = false, all_varchar = true, delim = ',', header = true)`);
  await hindcast.writeFeatures(request, { out: path('safe.csv') });
  await hindcast.writeFeatures(request, { out: path('raw.csv'), rawText: true });
  expect((await read('safe.csv')).map((row) => row["'=text"])).toEqual(
    TEXTS.map((text, index) => (index < 6 ? `'${text}` : text)),
  );
  expect((await read('raw.csv')).map((row) => row['=text'])).toEqual(TEXTS);
  expect((await read('safe.csv'))[0]).toMatchObject({ n: '-1.5' });
});

test('a table shows control characters as text', async () => {
  const { preview } = await workspace().hindcast.writeFeatures(
    { spine: [{ at: '2024-05-01', note: '\x1b[2J日本' }], features: { third: '1 / 3', none: 'NULL' } },
    { preview: { rows: 5 } },
  );
  expect(preview.split('\n')).toEqual([
    'at (UTC)             note            third  none',
    '-------------------  -----------  --------  ----',
    '2024-05-01 00:00:00  \\x1b[2J日本  0.333333  null',
    '',
  ]);
});

test('a preview shows the first and the last rows', async () => {
  const spine = [1, 2, 3, 4, 5].map((n) => ({ at: '2024-05-01', n }));
  const { preview } = await workspace().hindcast.writeFeatures(
    { spine, features: { m: 'n * 2' } },
    { preview: { rows: 2 } },
  );
  expect(preview.match(/\S+$/gm).slice(2)).toEqual(['2', '4', '…', '8', '10']);
});

test('a failure late in a run leaves no part of a result, and the old file as it was', async () => {
  const { path, run, files } = workspace({ 'out.csv': 'old' });
  await duck(`COPY (SELECT TIMESTAMP '2024-05-01' AS at, i FROM range(600000) t(i)) TO '${path('spine.parquet')}'`);
  const args = ['features', '--spine', 'spine.parquet', '-f', 'x = IF(i = 599999, 9223372036854775807 + i)'];
  expect(run(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(/overflow/) });
  expect(run([...args, '--out', 'out.csv']).status).toBe(2);
  expect(files()).toEqual(['out.csv', 'spine.parquet']);
  expect(readFileSync(path('out.csv'), 'utf8')).toBe('old');
});

test.each([
  ['spine.csv', /overwrite one of its inputs/],
  ['missing/out.csv', /missing\/out\.csv: no such file or folder/],
  ['tmp', /a folder, not a file/],
  ['out.xlsx', /cannot tell a format/],
])('--out %s is refused', async (out, expected) => {
  const { hindcast, path } = workspace();
  writeFileSync(path('spine.csv'), eventsCsv([1]));
  expect(
    (await failure(hindcast.writeFeatures({ spine: path('spine.csv'), features: ['x = 1'] }, { out: path(out) })))
      .message,
  ).toMatch(expected);
});

test("a zone says how to read a Parquet spine's time, and changes none of its columns", async () => {
  const { hindcast, path } = workspace();
  const [spine, out] = [path('spine.parquet'), path('out.parquet')];
  await duck(`COPY (SELECT TIMESTAMP '2024-05-02 09:00' AS at, DATE '1990-01-01' AS dob) TO '${spine}'`);
  await hindcast.writeFeatures({ spine, spineTime: 'at', timezone: 'Asia/Tokyo', features: { t: 'NOW()' } }, { out });
  expect(await typesOf(out)).toMatchObject(await typesOf(spine));
  expect(await duck(`SELECT * REPLACE (epoch(t) AS t) FROM '${out}'`)).toEqual([
    { at: '2024-05-02 09:00:00', dob: '1990-01-01', t: Date.UTC(2024, 4, 2) / 1000 },
  ]);
});

test("pandas' record of a Parquet spine's index and types is carried over", async () => {
  const { hindcast, path } = workspace();
  const [spine, out] = [path('spine.parquet'), path('out.parquet')];
  const record = JSON.stringify({ index_columns: ['id'], column_indexes: [], columns: [] });
  await duck(`COPY (SELECT DATE '2024-05-02' AS at, 7 AS id) TO '${spine}' (KV_METADATA {pandas: '${record}'})`);
  await hindcast.writeFeatures({ spine, features: { x: '1' } }, { out });
  expect(await duck(`SELECT decode(value) AS record FROM parquet_kv_metadata('${out}') WHERE key = 'pandas'`)).toEqual([
    { record },
  ]);
});

test.each([1, 2000])("an Arrow spine's columns keep their types and values beside %i features", async (width) => {
  const { hindcast, path, write } = workspace();
  const rows = Array.from({ length: 5000 }, (_, row) => row);
  const day = Date.UTC(2024, 4, 2);
  const table = arrow.tableFromArrays(
    {
      k: rows,
      at: rows.map(() => day),
      ratio: rows.map((row) => (row % 2 ? null : 0.5)),
      tag: rows.map((row) => `t${row % 3}`),
    },
    {
      types: { k: arrow.int32(), at: arrow.dateDay(), ratio: arrow.float32(), tag: arrow.dictionary(arrow.utf8()) },
      maxBatchRows: 2048,
    },
  );
  const [spine, out] = [write('spine.arrow', arrow.tableToIPC(table, { format: 'file' })), path('out.parquet')];
  const features = Array.from({ length: width }, (_, index) => `f${index} = k + ${index}`);
  await hindcast.writeFeatures({ spine, features }, { out });
  expect(await typesOf(out)).toMatchObject({ k: 'INTEGER', at: 'DATE', ratio: 'FLOAT', tag: 'VARCHAR' });
  expect(await duck(`SELECT k, "at", ratio, tag, f0::INT AS f0 FROM '${out}'`)).toEqual(
    rows.map((k) => ({ k, at: '2024-05-02', ratio: k % 2 ? null : 0.5, tag: `t${k % 3}`, f0: k })),
  );
});
