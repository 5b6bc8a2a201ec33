import { cpSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { eventsCsv, ROLES, storedValues } from '../support/events.ts';
import { ended, failure, ROOT, workspace } from '../support/project.ts';

const FAULTS = ['--import', join(ROOT, 'test/support/faults.js')];

async function twoParts() {
  const space = workspace({
    'one.csv': eventsCsv([1, 2]),
    'two.csv': eventsCsv([3]),
    'new.csv': eventsCsv([4, 5], '2024-06-01'),
  });
  await space.hindcast.ingest('e', space.path('one.csv'), ROLES);
  await space.hindcast.ingest('e', space.path('two.csv'));
  return space;
}

describe.each([
  {
    args: ['ingest', 'e', 'new.csv'],
    after: [1, 3, 2, 4, 5],
    again: ({ hindcast, path }) => hindcast.ingest('e', path('new.csv')),
  },
  { args: ['compact'], after: [1, 3, 2], again: ({ hindcast }) => hindcast.compact() },
])('$args.0', ({ args, after, again }) => {
  test.each(['SIGKILL', 'ENOSPC', 'SIGINT'])('with %s at every write leaves all of its rows or none', async (FAULT) => {
    const space = await twoParts();
    const { hindcast, path, files } = space;
    cpSync(path('lake'), path('before'), { recursive: true });
    const versions = new Set();
    for (let at = 1; ; at += FAULT === 'SIGINT' ? 4 : 1) {
      rmSync(path('lake'), { recursive: true });
      cpSync(path('before'), path('lake'), { recursive: true });
      const { status, stderr } = await ended(
        space.start([...args, '--threads', '1'], FAULTS, { FAULT, FAULT_AT: String(at) }),
      );
      if (!stderr.includes('FAULT')) break;
      const version = (await hindcast.history()).length;
      versions.add(version);
      if (FAULT === 'ENOSPC')
        expect({ status, stderr }).toEqual({ status: 3, stderr: expect.stringMatching(/disk is full/) });
      if (FAULT === 'SIGINT') expect(status).toBe(version === 2 ? 130 : 0);
      if (FAULT !== 'SIGKILL') {
        expect(files('tmp')).toEqual([]);
        expect(files('lake').length).toBe(files('before').length + (version === 2 ? 0 : 2));
      }
      expect(await storedValues(hindcast)).toEqual(version === 2 ? [1, 3, 2] : after);
      await again(space);
      await hindcast.vacuum({ keep: 1, grace: '0s' });
      expect(await storedValues(hindcast)).toEqual(after);
      expect(files('lake').filter((name) => !name.endsWith('.json'))).toHaveLength(
        (await hindcast.describe()).sources[0].parts,
      );
    }
    expect([...versions]).toEqual([2, 3]);
  });
});

test('a first ingest that is killed at any write leaves a lake that opens', async () => {
  const { hindcast, path, start } = workspace({ 'one.csv': eventsCsv([1, 2]) });
  let at = 1;
  for (; ; at += 2) {
    rmSync(path('lake'), { recursive: true, force: true });
    const { signal } = await ended(
      start(['ingest', 'e', 'one.csv'], FAULTS, { FAULT: 'SIGKILL', FAULT_AT: String(at) }),
    );
    if (signal === null) break;
    await hindcast.ingest('e', path('one.csv'), ROLES);
    expect(await storedValues(hindcast)).toEqual([1, 2]);
  }
  expect(at).toBeGreaterThan(15);
});

test('eight ingests at once, some of one file and some with a new column, store each file once', async () => {
  const { hindcast, start, write, files } = workspace();
  const names = [0, 1, 2, 3, 4, 5, 0, 1].map((n) => {
    const csv = eventsCsv([2 * n, 2 * n + 1], `2024-05-0${n + 1}`);
    return write(`${n}.csv`, n < 4 ? csv : csv.replaceAll('\n', `,x${n}\n`));
  });
  const outcomes = await Promise.all(
    names.map((name) => ended(start(['ingest', 'e', name, '--entity', 'k', '--time', 'at']))),
  );
  expect(outcomes.map(({ status }) => status)).toEqual(Array(8).fill(0));
  expect(await storedValues(hindcast)).toEqual([...Array(12).keys()]);
  const [source] = (await hindcast.describe()).sources;
  expect(source.columns.map(({ name, nulls }) => `${name} ${nulls}`).sort()).toEqual([
    'at 0',
    'k 0',
    'v 0',
    'x4 10',
    'x5 10',
  ]);
  expect(files('lake/default/timelines')).toHaveLength(6);
});

test('ingests that race a compaction and a vacuum lose nothing, and keep the order in which they committed', async () => {
  const { hindcast, write } = await twoParts();
  const ingests = [6, 7, 8, 9].map((v) =>
    hindcast.ingest('e', write(`${v}.csv`, eventsCsv([v], '2024-07-01'))).then(({ version }) => ({ v, version })),
  );
  const [order] = await Promise.all([Promise.all(ingests), hindcast.compact(), hindcast.vacuum({ grace: '0s' })]);
  const expected = [1, 3, 2, ...order.sort((a, b) => a.version - b.version).map(({ v }) => v)];
  expect(await storedValues(hindcast)).toEqual(expected);
  await hindcast.compact();
  expect(await storedValues(hindcast)).toEqual(expected);
});

const flip = (at) => (path) => {
  const bytes = readFileSync(path);
  bytes[at < 0 ? bytes.length + at : at] ^= 1;
  writeFileSync(path, bytes);
};

test.each([
  ['a missing data file', /\.parquet$/, rmSync],
  ['an empty data file', /\.parquet$/, truncateSync],
  ['a data file cut short', /\.parquet$/, (path) => truncateSync(path, 100)],
  ['a flipped bit in a page', /\.parquet$/, flip(20)],
  ['a flipped bit in a footer', /\.parquet$/, flip(-40)],
  ['a missing version', /0001\.json$/, rmSync],
  ['a version cut short', /0002\.json$/, (path) => truncateSync(path, 100)],
  ['a flipped bit in a version', /0002\.json$/, flip(25)],
])('%s is named, and never read as empty', async (_, pattern, damage) => {
  const { hindcast, path, files, run } = await twoParts();
  const name = path(`lake/${files('lake').find((name) => pattern.test(name))}`);
  damage(name);
  expect((await failure(storedValues(hindcast))).problems).toMatchObject([{ code: 'damaged', place: { file: name } }]);
  expect(run(['describe'])).toMatchObject({ status: 3, stdout: '', stderr: expect.stringContaining(name) });
});
