import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Hindcast } from '../../lib/index.ts';
import { eventsCsv, ROLES, storedValues } from '../support/events.ts';
import { duck, failure, workspace } from '../support/project.ts';

test('content counts once, under any name', async () => {
  const { hindcast, path } = workspace({
    'one.csv': eventsCsv([1, 2]),
    'copy.csv': eventsCsv([1, 2]),
    'two.csv': eventsCsv([3]),
  });
  expect(await hindcast.ingest('e', [path('one.csv'), path('copy.csv')], ROLES)).toMatchObject({
    version: 1,
    rows: 2,
    repeatedFiles: 1,
  });
  expect(await hindcast.ingest('E', path('copy.csv'))).toMatchObject({ source: 'e', version: 1, rows: 0 });
  expect(await hindcast.ingest('e', path('*.csv'))).toMatchObject({ version: 2, rows: 1, repeatedFiles: 2 });
  expect(await storedValues(hindcast)).toEqual([1, 3, 2]);
});

test('equal files in different key=value folders are different events', async () => {
  const { hindcast, path } = workspace({
    'in/k=a/f.csv': 'at,v\n2024-05-01,1\n',
    'in/k=b/f.csv': 'at,v\n2024-05-01,1\n',
  });
  expect(await hindcast.ingest('e', path('in'), ROLES)).toMatchObject({ rows: 2 });
});

test.each([
  ['a line', eventsCsv([1, 2]), 'a,2024-06-01,3\n'],
  ['a line, after one with no ending', eventsCsv([1, 2]).trim(), '\na,2024-06-01,3'],
  ['a gzip member', gzipSync(eventsCsv([1, 2])), gzipSync('a,2024-06-01,3\n')],
])('a file that has grown by %s adds only its new rows', async (_, start, more) => {
  const { hindcast, path } = workspace({ log: start });
  await hindcast.ingest('e', path('log'), ROLES);
  appendFileSync(path('log'), more);
  expect(await hindcast.ingest('e', path('log'))).toMatchObject({ rows: 1 });
  expect(await hindcast.ingest('e', path('log'))).toMatchObject({ rows: 0 });
  expect(await storedValues(hindcast)).toEqual([1, 2, 3]);
});

test('a last line that has grown is a change, not a new row', async () => {
  const { hindcast, path } = workspace({ 'log.csv': eventsCsv([1, 2]).trim() });
  await hindcast.ingest('e', path('log.csv'), ROLES);
  appendFileSync(path('log.csv'), '5\n');
  expect((await failure(hindcast.ingest('e', path('log.csv')))).message).toMatch(
    /log\.csv.*changed[^]*--replace.*--append/,
  );
});

test('changed content replaces the old, even once it is compacted, or adds to it, as the user says', async () => {
  const { hindcast, path, write } = workspace({ 'one.csv': eventsCsv([1, 2]), 'two.csv': eventsCsv([3]) });
  await hindcast.ingest('e', path('one.csv'), ROLES);
  await hindcast.ingest('e', path('two.csv'));
  await hindcast.compact();
  expect(await hindcast.ingest('e', write('one.csv', eventsCsv([7])), { onChange: 'replace' })).toMatchObject({
    rows: 1,
    replacedRows: 2,
  });
  expect(await storedValues(hindcast)).toEqual([3, 7]);
  await hindcast.ingest('e', write('one.csv', eventsCsv([8])), { onChange: 'append' });
  expect(await storedValues(hindcast)).toEqual([3, 7, 8]);
  await hindcast.ingest('e', write('one.csv', eventsCsv([1, 2])), { onChange: 'replace' });
  expect(await storedValues(hindcast)).toEqual([3, 1, 2]);
  expect(await storedValues(hindcast, 3)).toEqual([1, 3, 2]);
});

test('columns come, go and widen; a real conflict names both files and changes nothing', async () => {
  const { hindcast, path } = workspace({
    'one.csv': 'k,at,v,empty,gone\na,2024-05-01,1,,x\n',
    'two.csv': 'K,at,v,empty,Été €\na,2024-05-02,2.5,7,2024-01-01\n',
    'bad.csv': 'k,at,v\na,2024-05-03,many\n',
  });
  await hindcast.ingest('e', path('one.csv'), ROLES);
  await hindcast.ingest('e', path('two.csv'));
  const { message } = await failure(hindcast.ingest('e', path('bad.csv')));
  expect([message.includes('two.csv'), message.includes('bad.csv')]).toEqual([true, true]);
  const features = ['v', 'empty', 'gone', '`Été €`'].map(
    (name) => `${name} = FIRST_K(e.${name} RESPECT NULLS, 9) OVER ALL`,
  );
  const expected = { v: [1, 2.5], empty: [null, 7], gone: ['x', null], 'Été €': [null, '2024-01-01T00:00:00Z'] };
  const request = { spine: [{ k: 'a', at: '2025-01-01' }], features };
  expect(await hindcast.features(request)).toMatchObject({ version: 2, rows: [expected] });
  await hindcast.compact();
  expect(await hindcast.features(request)).toMatchObject({ version: 3, rows: [expected] });
});

test('every type comes back from the lake as it went in', async () => {
  const { hindcast, path } = workspace();
  await duck(`COPY (SELECT 'a' AS k, TIMESTAMP '2024-05-01' AS at, 9007199254740993 AS big, 1.50::DECIMAL(9, 2) AS price,
    TIMESTAMP '9999-12-31' AS far, '\\x00\\xFF'::BLOB AS raw, [TIMESTAMP '2020-01-01', NULL] AS times, MAP {'x': [1.5::DOUBLE]} AS tags,
    {'On': true, 'since': DATE '2001-02-03'} AS part, 'nan'::DOUBLE AS _key) TO '${path('e.parquet')}'`);
  const features = ['big', 'price', 'far', 'raw', 'times', 'tags', 'part', '_key'].map(
    (name) => `${name} = LAST(e.${name}) OVER ALL`,
  );
  const request = { spine: [{ k: 'a', at: '2025-01-01' }], features };
  const direct = await hindcast.features({ ...request, events: { e: path('e.parquet') }, ...ROLES });
  await hindcast.ingest('e', path('e.parquet'), ROLES);
  const { rows, columns } = await hindcast.features(request);
  expect({ rows, columns }).toEqual({ rows: direct.rows, columns: direct.columns });
  expect(rows[0]).toMatchObject({
    big: 9007199254740993n,
    price: '1.50',
    far: '9999-12-31T00:00:00Z',
    tags: { x: [1.5] },
    _key: NaN,
  });
});

test('a source remembers what was given and what was inferred', async () => {
  const { hindcast, path } = workspace({
    'one.csv': 'k;at;v\na;25/04/2024 12:00;1,5\n',
    'two.csv': 'k;at;v\na;03/05/2024 12:00;1,250\n',
  });
  await hindcast.ingest('e', path('one.csv'), { ...ROLES, timezone: 'Europe/Paris' });
  await hindcast.ingest('e', path('two.csv'));
  expect((await hindcast.describe()).sources).toMatchObject([
    { first: '2024-04-25T10:00:00Z', last: '2024-05-03T10:00:00Z' },
  ]);
  expect(await storedValues(hindcast)).toEqual([1.5, 1.25]);
});

test('a stored role cannot be changed, by an ingest or by a query', async () => {
  const { hindcast, path } = workspace({ 'one.csv': eventsCsv([1]) });
  await hindcast.ingest('e', path('one.csv'), ROLES);
  expect((await failure(hindcast.ingest('e', path('one.csv'), { entity: 'v' }))).message).toMatch(
    /stored with --entity k, not 'v'/,
  );
  const request = { spine: path('one.csv'), features: ['n = COUNT(e) OVER ALL'], knownAt: 'at' };
  expect((await failure(hindcast.features(request))).message).toMatch(/stored with no --known-at/);
});

test('a bad row fails the ingest and leaves no lake, or is skipped and saved', async () => {
  const { hindcast, path } = workspace({ 'one.csv': `${eventsCsv([1])},2024-05-02,2\na,soon,3\n` });
  expect((await failure(hindcast.ingest('e', path('one.csv'), ROLES))).message).toMatch(/one\.csv, line [34]/);
  expect(existsSync(path('lake'))).toBe(false);
  const { rows, rejected } = await hindcast.ingest('e', path('one.csv'), { ...ROLES, skipBadRows: true });
  expect([rows, rejected.rows]).toEqual([1, 2]);
  expect(readFileSync(rejected.file, 'utf8')).toMatch(/2024-05-02,2.*\n.*a,soon,3/);
});

test('a SQL query defines a source, and running it again adds nothing', async () => {
  const { hindcast, path } = workspace({ 'one.csv': eventsCsv([1, 2, 3]) });
  const sql = `SELECT k, "at", v * 10 AS v FROM '${path('one.csv')}' WHERE v > 1; `;
  await hindcast.ingest('e', { sql }, ROLES);
  expect(await hindcast.ingest('e', { sql })).toMatchObject({ rows: 0 });
  expect(await storedValues(hindcast)).toEqual([20, 30]);
  expect((await failure(hindcast.ingest('e', { sql: `SELECT nope FROM '${path('one.csv')}'` }))).message).toMatch(
    /SQL query.*nope/,
  );
  expect((await failure(hindcast.ingest('e', { sql: 'SELECT 1; SELECT 2' }))).message).toMatch(/one SELECT/);
});

test("a source's or a project's name is never a path", async () => {
  const { hindcast, path, files } = workspace({ 'one.csv': eventsCsv([1]) });
  for (const name of ['../../up', 'up', '日本']) await hindcast.ingest(name, path('one.csv'), ROLES);
  expect(files('lake/default/timelines').map((name) => name.split('/')[0])).toEqual(['c', 'up', 'up_2']);
  expect(() => new Hindcast({ project: '../up' })).toThrow(/cannot name a project/);
});

test('large days become parts of their own, a query opens only those that it needs, and a day too large for memory is sharded', async () => {
  const { hindcast, path, files, write } = workspace({}, { memory: '256MB', threads: 2 });
  await duck(`COPY (SELECT i % 1000 AS k, TIMESTAMP '2024-05-01' + to_days(least(3, i // 40000)::INT) + to_seconds(i % 40000) AS at, i AS v
    FROM range(640000) t(i)) TO '${path('e.parquet')}'`);
  await hindcast.ingest('e', path('e.parquet'), ROLES);
  expect((await hindcast.describe()).sources).toMatchObject([{ rows: 640_000, entities: 1000, parts: 4 }]);
  const stored = files('lake/default/timelines');
  expect(stored).toHaveLength(5);
  const ask = (at) => hindcast.features({ spine: [{ k: 7, at }], features: { n: 'COUNT(e) OVER 12h' } });
  expect((await ask('2024-05-04T12:00Z')).rows[0].n).toBe(520);
  const [{ filename }] = await duck(
    `SELECT filename FROM read_parquet('${path('lake/default/timelines/e/*/*')}', filename = true) WHERE v = 40000`,
  );
  for (const name of stored.filter((name) => !filename.endsWith(name))) write(`lake/default/timelines/${name}`, '');
  expect((await ask('2024-05-02T12:00Z')).rows[0].n).toBe(40);
});
