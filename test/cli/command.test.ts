import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { eventsCsv } from '../support/events.ts';
import { duck, ended, workspace } from '../support/project.ts';

const FILES = { 'e.csv': eventsCsv([1, 2]), 'spine.csv': 'k,at\na,2024-05-02 09:00\n' };
const QUERY = ['features', '--spine', 'spine.csv', '--events', 'e.csv', '--entity', 'k'];

test('results go to standard output, inferred choices to standard error, and no lake is left', () => {
  const { run, files } = workspace(FILES);
  const { status, stdout, stderr } = run([...QUERY, '-f', 'n = COUNT(e) OVER ALL']);
  expect({ status, stdout }).toEqual({ status: 0, stdout: 'k,at,n\na,2024-05-02T09:00:00Z,2\n' });
  expect(stderr).toMatch(/^note: .*\bat\b/);
  expect(files()).toEqual(Object.keys(FILES));
});

test('options can be given for one source, or for the spine', () => {
  const { run } = workspace({
    'a.csv': 'user,at,v\n1,2024-05-01 12:00,1\n',
    'day=1/b.csv': 'a,b,c\n1,1714564800,2\n',
    'spine.csv': 'who,shop,t\n1,1,01/05/2024 12:30\n',
  });
  const { stdout } = run([
    ...`features --spine spine.csv --events a.csv --events other=day=1/b.csv --entity a=user --entity other=id --time a=at
     --timezone a=America/New_York --columns other=id,when,v --time other=when
     --spine-entity a=who --spine-entity other=shop --spine-time t --format jsonl`.split(/\s+/),
    ...['--time-format', 'spine=%d/%m/%Y %H:%M', '-f', 'x = COUNT(a) OVER ALL', '-f', 'y = COUNT(other) OVER ALL'],
  ]);
  expect(JSON.parse(stdout)).toEqual({ who: 1, shop: 1, t: '2024-05-01T12:30:00Z', x: 0, y: 1 });
});

test('bad rows of a query are skipped on request, and saved where only their owner can read them', () => {
  const { run } = workspace({ ...FILES, 'e.csv': `${FILES['e.csv']}a,soon,3\n` });
  const { stdout, stderr } = run([...QUERY, '--time', 'at', '--skip-bad-rows', '-f', 'n = COUNT(e) OVER ALL']);
  expect(stdout).toMatch(/,2\n$/);
  const [, saved] = /1 bad row of e left out, and saved to (.*)/.exec(stderr);
  expect([readFileSync(saved, 'utf8'), statSync(saved).mode & 0o777]).toEqual([
    expect.stringContaining('a,soon,3'),
    0o600,
  ]);
});

test('standard input can be ingested', () => {
  const { run } = workspace(FILES);
  expect(run(['ingest', 'e', '-', '--entity', 'k'], FILES['e.csv']).stderr).toMatch(/added 2 rows/);
  expect(
    run(['features', '--spine', '-', '-f', 'n = COUNT(e) OVER ALL', '--version', '1'], FILES['spine.csv']).stdout,
  ).toMatch(/,2\n$/);
});

test.each([
  [['featurs'], /did you mean features/i],
  [['features', '-f', 'x = 1'], /--spine/],
  [QUERY, /no features were given/],
  [[...QUERY, '-f', 'COUNT(e) OVER 1d'], /name = EXPRESSION/],
  [[...QUERY, '-f', 'x = 1', '-f', 'X = 2'], /defined twice/],
  [[...QUERY, '-f', 'x = 1', '--entity', 'v'], /composite key write k,v/],
  [[...QUERY, '-f', 'x = 1', '--known-at', 'other=at'], /not a source that this command reads/],
  [[...QUERY, '-f', 'x = 1', '--format', 'xml'], /csv, jsonl, parquet/],
  [[...QUERY, '-f', 'x = 1', '--memory', '12'], /256MB/],
  [[...QUERY, '-f', 'x = 1', '--timezone', 'Paris'], /Europe\/Paris/],
  [[...QUERY, '-f', 'x = 1', '--complete-until', 'June'], /ISO 8601/],
  [[...QUERY, '-f', 'x = 1', '--version', '3'], /no version 3/],
  [['features', '--spine', 'spine.csv', '-f', 'x = COUNT(e) OVER 1d'], /--events.*ingest/],
  [['ingest', 'e.csv'], /source's name/],
  [['ingest', 'e', 'e.csv', '--entity', 'k', '--lake', 'spine.csv'], /spine\.csv/],
  [['ingest', 'e.csv', 'spine.csv'], /is a file, but the source's name comes first/],
  [['ingest', 'e', 'e.csv', '--entity', 'k', '--type', 'vv=float'], /no column of e/],
  [[...QUERY, 'spine.csv', '-f', 'x = 1'], /quote a feature or a glob/],
  [['--project', 'typo', 'features', '--spine', 'spine.csv', '-f', 'x = COUNT(e) OVER 1d'], /project typo .* is empty/],
  [[...QUERY, '-f', 'x = 1', '--time', 'spine=at'], /--spine-time/],
  [['drop', 'e'], /no source 'e'/],
  [['erase', '42'], /user_id=42/],
])('%j is a mistake, with status 2 and no stack trace', (args, expected) => {
  const { status, stdout, stderr } = workspace(FILES).run(args);
  expect({ status, stdout, stderr }).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(expected) });
  expect(stderr).not.toMatch(/^\s+at /m);
});

async function longRun() {
  const space = workspace();
  await duck(
    `COPY (SELECT i % 1000 AS k, TIMESTAMP '2024-05-01' + to_seconds(i) AS at, i AS v FROM range(1000000) t(i)) TO '${space.path('e.parquet')}'`,
  );
  return {
    ...space,
    args: ['features', '--spine', 'e.parquet', '--events', 'e.parquet', '--entity', 'k', '-f', 'x = SUM(e.v) OVER 1d'],
  };
}

test('Ctrl-C leaves no temporary file and no result', async () => {
  const { start, files, args } = await longRun();
  const child = start([...args, '--memory', '256MB', '--out', 'out.csv']);
  const outcome = ended(child);
  while (files().length === 1) await pause(5);
  child.kill('SIGINT');
  expect(await outcome).toMatchObject({ status: 130 });
  expect(files()).toEqual(['e.parquet']);
});

test('a reader that stops early is no failure', async () => {
  const { start, files, args } = await longRun();
  const child = start(args);
  const outcome = ended(child);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await outcome).toEqual({ status: 0, signal: null, stderr: expect.not.stringMatching(/error/) });
  expect(files()).toEqual(['e.parquet']);
});
