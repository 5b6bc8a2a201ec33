import { expect, test } from 'vitest';
import { duck, workspace } from '../support/project.ts';
import { copied } from './duckdb.ts';
import { events, write } from './helpers.ts';

const K_AT = { entity: ['k'], time: 'at' };
const ROLES = ['--entity', 'k', '--time', 'at'];
const SUM = 'x=SUM(e.v) OVER ALL';

const eventsOf = (keys: string[]): string =>
  `k,at,v\n${keys.map((key, index) => `${key},2024-01-01 01:00,${index + 1}\n`).join('')}`;
const spineOf = (keys: string[]): string => `k,at\n${keys.map((key) => `${key},2025-01-01\n`).join('')}`;

function rows({ status, stdout, stderr }: { status: number | null; stdout: string; stderr: string }): object[] {
  expect(status, stderr).toBe(0);
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

function features(files: Record<string, string>, feature = SUM): object[] {
  const args = ['features', '--events', 'e.csv', ...ROLES, '--spine', 's.csv', '--format', 'jsonl', '-f', feature];
  return rows(workspace(files).run(args));
}

test.each([
  [['250.10', '250.1', 'NA']],
  [['12E3', '12000']],
  [['True', 'false']],
  [['2024-01-01']],
  [['+5', '5']],
  [['1.250', '1.25']],
])('a spine of %j meets text as it is written', (keys) => {
  const result = features({ 'e.csv': eventsOf([...keys, 'V70']), 's.csv': spineOf(keys) });
  expect(result).toMatchObject(keys.map((k, index) => ({ k, x: index + 1 })));
});

test('whole numbers that meet text keep their type', () => {
  const result = features({ 'e.csv': eventsOf(['42', 'V70']), 's.csv': spineOf(['42', '']) });
  expect(result).toMatchObject([{ k: 42, x: 1 }, { k: null }]);
});

test('a column of PER is read as written, a feature may use it as text, and other columns keep their types', () => {
  const files = {
    'e.csv': 'k,code,at,v\n1,250.10,2024-01-01,1\n1,250.1,2024-01-01,2\n1,V70,2024-01-01,4\n',
    's.csv': 'code,y,at\n250.10,0.50,2025-01-01\n',
  };
  const feature = "x=IF(code = '250.10', SUM(e.v) OVER ALL PER (code))";
  expect(features(files, feature)).toMatchObject([{ code: '250.10', y: 0.5, x: 1 }]);
});

test.each([
  [['250.10', '250.1'], 'string', ['250.10', '250.1']],
  [['1.250', '1.25'], 'string', ['1.250', '1.25']],
  [['12E3', '12000'], 'string', ['12E3', '12000']],
  [['42.0', '7'], 'int', ['42', '7']],
  [['1e+05', '1.7850e4', '9007199254740993'], 'int', ['100000', '17850', '9007199254740993']],
])('an entity column of %j is %s', async (written, type, keys) => {
  const read = await events(write('e.csv', eventsOf(written)), K_AT);
  expect(read).toMatchObject({ types: { k: type }, keys });
  const asked = written.slice(0, 2);
  expect(features({ 'e.csv': eventsOf(written), 's.csv': spineOf(asked) })).toMatchObject([{ x: 1 }, { x: 2 }]);
});

test('fractions in other columns do not make them candidates for the entity', async () => {
  expect((await events(write('e.csv', 'who,at,v\nann,2024-01-01,1.5\n'))).entity).toEqual(['who']);
});

test('an entity column of integers is never widened to floats', async () => {
  const { remembered } = await events(write('e.csv', eventsOf(['9007199254740993'])), K_AT);
  const later = async (path: string): Promise<unknown[]> => {
    const { types, rows, keys } = await events(path, K_AT, { skipBadRows: true }, remembered);
    return [types.k, rows.map(([k]) => k), keys];
  };
  const floats = (list: string): Promise<string> =>
    copied(`SELECT unnest([${list}])::DOUBLE AS k, DATE '2024-01-01' AS at`, 'e.parquet');
  expect(await later(write('e.csv', eventsOf(['42.0', '1e+05'])))).toEqual(['int', [42, 100000], ['42', '100000']]);
  expect(await later(await floats("'42', 'NaN'"))).toEqual(['int', [42], ['42']]);
  expect(await later(await floats('42, 1.5'))).toEqual(['string', ['42', '1.5'], ['42', '1.5']]);
});

test('binary keys are stored, and meet their own kind and their text', async () => {
  const { path, run } = workspace({ 's.csv': spineOf(['ff00fe80', 'ann']) });
  const keys = "unnest([unhex('ff00fe80'), 'ann'::BLOB]) AS k";
  await duck(`COPY (SELECT ${keys}, DATE '2024-01-01' AS at, unnest([1, 2]) AS v) TO '${path('e.parquet')}'`);
  await duck(`COPY (SELECT ${keys}, DATE '2025-01-01' AS at) TO '${path('s.parquet')}'`);
  expect(run(['ingest', 'e', 'e.parquet', ...ROLES])).toMatchObject({ status: 0 });
  for (const spine of ['s.parquet', 's.csv']) {
    expect(rows(run(['features', '--spine', spine, '--format', 'jsonl', '-f', SUM]))).toMatchObject([
      { x: 1 },
      { x: 2 },
    ]);
  }
});

test("the events settle the order of a spine's day and month", () => {
  const result = features({ 'e.csv': 'k,at,v\na,13/04/2024,1\n', 's.csv': 'k,at\na,01/05/2024\n' });
  expect(result).toMatchObject([{ at: '2024-05-01T00:00:00Z', x: 1 }]);
});

test('a spine with nothing in it says so', () => {
  const { stderr } = workspace({ 's.json': '[]' }).run(['features', '--spine', 's.json', '-f', 'x=1']);
  expect(stderr).toMatch(/s\.json.*no rows or columns/);
});
