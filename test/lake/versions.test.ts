import { readFileSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventsCsv, ROLES, storedValues } from '../support/events.ts';
import { duck, failure, workspace } from '../support/project.ts';

test('every version can be read, across checkpoints, until a vacuum removes it', async () => {
  const { hindcast, files } = workspace();
  for (let v = 1; v <= 53; v++) await hindcast.ingest('e', [{ k: 'a', at: '2024-05-01', v }], ROLES);
  const upTo = (last) => Array.from({ length: last }, (_, index) => index + 1);
  expect(await hindcast.compact()).toEqual({ version: 54, partsBefore: 53, partsAfter: 1 });
  for (const version of [1, 50, 51, 52]) expect(await storedValues(hindcast, version)).toEqual(upTo(version));
  expect(await hindcast.vacuum({ grace: '0s' })).toMatchObject({ version: 54, files: 0 });
  expect(await hindcast.vacuum({ keep: 1 })).toMatchObject({ oldest: 54, files: 0 });
  expect(await hindcast.vacuum({ grace: '0s' })).toMatchObject({ oldest: 54, files: 53 });
  expect(files('lake/default/timelines')).toHaveLength(1);
  expect(await storedValues(hindcast, 54)).toEqual(upTo(53));
  expect((await failure(storedValues(hindcast, 53))).message).toMatch(
    /removed by a vacuum\nhint: it has versions 54 to 56/,
  );
  expect((await failure(storedValues(hindcast, 99))).message).toMatch(/no version 99/);
});

test('a dropped source stays in earlier versions, and its name and files can be used again', async () => {
  const { hindcast, path } = workspace({ 'one.csv': eventsCsv([1, 2]) });
  await hindcast.ingest('e', path('one.csv'), ROLES);
  await hindcast.drop('e');
  expect((await failure(storedValues(hindcast))).message).toMatch(/unknown source 'e'/);
  expect(await storedValues(hindcast, 1)).toEqual([1, 2]);
  await hindcast.ingest('e', path('one.csv'), { entity: 'v', time: 'at' });
  expect((await hindcast.describe()).sources).toMatchObject([{ rows: 2, entities: 2 }]);
  expect((await hindcast.history()).map(({ action }) => action)).toEqual(['ingest e', 'drop e', 'ingest e']);
});

test('an erased entity is in no version, no file and no saved bad row, and does not come back with its file', async () => {
  const { hindcast, path, files } = workspace({
    'one.csv': 'k,at,v\nsecret,2024-05-01,1\nb,2024-05-01,2\nsecret,never,9\nsecretary,never,9\n',
    'two.csv': eventsCsv([3], '2024-05-02', 'secret'),
    'other.csv': 'driver,k,at\nd,secret,2024-05-01\nd,b,2024-05-01\n',
    'apart.csv': 'shop,at\nshop-1,2024-05-01\n',
  });
  await hindcast.ingest('e', path('one.csv'), { ...ROLES, skipBadRows: true });
  await hindcast.ingest('e', path('two.csv'));
  await hindcast.ingest('ride', path('other.csv'), { entity: 'driver' });
  await hindcast.drop('ride');
  await hindcast.ingest('ride', path('apart.csv'));
  await hindcast.compact();
  expect(await hindcast.erase({ K: 'secret' })).toMatchObject({
    sources: ['e', 'ride'],
    rows: 2,
    rewrittenParts: 4,
    rejectedRows: 1,
  });
  for (const version of [1, 2, 6, undefined]) expect(await storedValues(hindcast, version)).toEqual([2]);
  expect((await hindcast.describe({ source: 'ride', version: 3 })).sources).toMatchObject([{ rows: 1 }]);
  const stored = await duck(
    `SELECT DISTINCT k FROM read_parquet('${path('lake/**/*.parquet')}', union_by_name = true) WHERE k IS NOT NULL`,
  );
  expect(stored).toEqual([{ k: 'b' }]);
  const text = files('lake')
    .map((name) => readFileSync(path(`lake/${name}`), 'latin1'))
    .join();
  expect(text.match(/secret\w*/g)).toEqual(['secretary']);
  expect(await hindcast.ingest('e', path('two.csv'))).toMatchObject({ rows: 0 });
  expect(await hindcast.erase({ k: 'b' }, { source: 'e' })).toMatchObject({ rows: 1 });
  expect(await storedValues(hindcast, 1)).toEqual([]);
  expect((await failure(hindcast.erase({ user: 1 }))).message).toMatch(/no source has the column user/);
});

test('describe counts and measures what DuckDB does', async () => {
  const { hindcast, path } = workspace();
  await duck(`COPY (SELECT 'u' || i % 37 AS k, TIMESTAMP '2024-05-01' + to_minutes(i) AS at, nullif(i % 11, 3) - 0.5::DOUBLE AS v, [i] AS list
    FROM range(70000) t(i)) TO '${path('e.parquet')}'`);
  await hindcast.ingest('e', path('e.parquet'), ROLES);
  const [v] = await duck(
    `SELECT (count(*) - count(v))::INT AS nulls, min(v) AS min, max(v) AS max, avg(v) AS mean FROM '${path('e.parquet')}'`,
  );
  const columns = [{ min: 'u0', max: 'u9', mean: null }, { type: 'time' }, v, { type: 'list<int>', min: null }];
  expect((await hindcast.describe()).sources).toMatchObject([
    { rows: 70_000, entities: 37, last: '2024-06-18T14:39:00Z', columns },
  ]);
});

test('a result records the version and the definitions that made it', async () => {
  const { hindcast, path, files } = workspace({ 'one.csv': eventsCsv([1, 2]) });
  await hindcast.ingest('e', path('one.csv'), ROLES);
  const request = {
    spine: path('one.csv'),
    features: { 'n 1': 'COUNT(e) OVER 1d' },
    labels: ['y = COUNT(e) OVER NEXT 1h'],
  };
  await hindcast.writeFeatures(request, { out: path('out.parquet') });
  const expected = { version: 1, project: 'default', features: ['`n 1` = COUNT(e) OVER 1d'], labels: request.labels };
  const [{ text }] = await duck(
    `SELECT decode(value) AS text FROM parquet_kv_metadata('${path('out.parquet')}') WHERE key = 'hindcast'`,
  );
  expect(JSON.parse(text)).toMatchObject(expected);
  const records = files('lake/default/results').map((name) =>
    JSON.parse(readFileSync(path(`lake/default/results/${name}`), 'utf8')),
  );
  expect(records).toMatchObject([{ ...expected, out: path('out.parquet'), rows: 2 }]);
});

test('a lake of a later format is refused', async () => {
  const { hindcast } = workspace({ 'lake/hindcast.json': '{"format":2}' });
  expect((await failure(hindcast.describe())).message).toMatch(/format 2.*\nhint: upgrade/);
});

test('erase reads its value as the type that each part has, and the catalog holds no cell', async () => {
  const { hindcast, path, files } = workspace({
    'one.csv':
      'k,at,v,account,phone\na,2024-05-01 10:00,1,9007199254740993,0770090012\nb,2024-05-02,2,1,1\nc,2024-05-03,3,2,1\n',
    'two.csv': 'k,at,v,account\nd,2024-05-04,4,1.5\n',
  });
  await hindcast.ingest('e', path('one.csv'), ROLES);
  await hindcast.ingest('e', path('two.csv'));
  expect(await hindcast.erase({ account: 9007199254740993n })).toMatchObject({ rows: 1 });
  expect(await hindcast.erase({ at: '2024-05-02 00:00' })).toMatchObject({ rows: 1 });
  expect(await storedValues(hindcast)).toEqual([3, 4]);
  expect(files('lake').filter((name) => readFileSync(path(`lake/${name}`), 'latin1').includes('0770090012'))).toEqual(
    [],
  );
});

test('a vacuum removes nothing from a project that has lost its catalog', async () => {
  const { hindcast, path, files } = workspace({ 'one.csv': eventsCsv([1]) });
  await hindcast.ingest('e', path('one.csv'), ROLES);
  rmSync(path('lake/default/catalog'), { recursive: true });
  expect((await failure(hindcast.vacuum({ grace: '0s' }))).message).toMatch(/no catalog/);
  expect(files('lake/default')).toHaveLength(1);
});

test('an ingest whose files a vacuum takes starts again', async () => {
  const outcomes = [];
  const onProgress = ({ step, done }) => {
    if (step === 'writing e' && done === 1 && outcomes.length === 0)
      outcomes.push(run(['vacuum', '--grace', '0s']).stderr);
  };
  const { hindcast, path, run } = workspace({ 'one.csv': eventsCsv([1]), 'two.csv': eventsCsv([2]) }, { onProgress });
  run(['ingest', 'e', 'one.csv', '--entity', 'k']);
  await hindcast.ingest('e', path('two.csv'));
  expect(outcomes).toEqual([expect.stringMatching(/^removed 1 file/)]);
  expect(await storedValues(hindcast)).toEqual([1, 2]);
});
