import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../../lib/index.ts';
import { eventsCsv, ROLES } from '../support/events.ts';
import { duck, failure, ROOT, workspace } from '../support/project.ts';

test('the package exports only what it means to keep', () => {
  expect(Object.keys(library).sort()).toEqual(['Hindcast', 'HindcastError']);
  expect(Object.getOwnPropertyNames(library.Hindcast.prototype).sort().join(' ')).toBe(
    'compact constructor describe drop erase explain features history ingest vacuum writeFeatures',
  );
});

test('a program that imports the package gets its types, with the names of its features', () => {
  const { write, folder } = workspace();
  const program = write(
    'program.mts',
    `import { Hindcast, type Cell } from 'hindcast';
     const { rows } = await new Hindcast().features({ spine: 'a.csv', features: { n: 'COUNT(e) OVER 1d' }, labels: { y: '1' } });
     export const named: Cell[] = [rows[0]!.n, rows[0]!.y];
     // @ts-expect-error
     export const misspelled: Cell = rows[0]!.m;
     // @ts-expect-error
     await new Hindcast().ingest('e', 'a.csv', { timeUnit: 'days' });`,
  );
  const compilerOptions = {
    ...{
      strict: true,
      noUncheckedIndexedAccess: true,
      noEmit: true,
      skipLibCheck: true,
      module: 'nodenext',
      target: 'es2022',
    },
    paths: { hindcast: [join(ROOT, 'dist/types/lib/index.d.ts')] },
    typeRoots: [join(ROOT, 'node_modules/@types')],
    types: ['node'],
  };
  write('tsconfig.json', JSON.stringify({ compilerOptions, files: [program] }));
  expect(
    spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', folder], { encoding: 'utf8' }),
  ).toMatchObject({ stdout: '', status: 0 });
});

test('row objects keep dates, big integers, NaN and awkward keys', async () => {
  const spine = [{ at: new Date('2024-05-01T10:00:00.123Z'), big: 2n ** 62n, odd: NaN, ['__proto__']: 'text' }];
  const { rows, columns } = await workspace().hindcast.features({ spine, features: { constructor: 'big + 1' } });
  expect(Object.entries(rows[0])).toEqual([
    ['at', '2024-05-01T10:00:00.123Z'],
    ['big', 2n ** 62n],
    ['odd', NaN],
    ['__proto__', 'text'],
    ['constructor', 2n ** 62n + 1n],
  ]);
  expect(columns.map(({ type }) => type)).toEqual(['time', 'int', 'float', 'string', 'int']);
});

test('a signal stops a run between its steps, and progress counts up to its total', async () => {
  const [controller, seen] = [new AbortController(), []];
  const onProgress = (progress) => {
    seen.push(progress);
    if (progress.step.startsWith('computing') && progress.done > 0) controller.abort(new Error('enough'));
  };
  const { hindcast, path, files } = workspace({}, { signal: controller.signal, onProgress });
  await duck(
    `COPY (SELECT i % 99 AS k, TIMESTAMP '2024-05-01' + to_seconds(i) AS at FROM range(300000) t(i)) TO '${path('e.parquet')}'`,
  );
  const request = {
    spine: path('e.parquet'),
    events: { e: path('e.parquet') },
    ...ROLES,
    features: ['n = COUNT(e) OVER 1h'],
  };
  await expect(hindcast.writeFeatures(request, { out: path('out.csv') })).rejects.toThrow('enough');
  expect(seen.filter(({ step }) => step === 'reading e').map(({ done, total }) => done / total)).toEqual([0, 0.5, 1]);
  expect(files()).toEqual(['e.parquet']);
});

test.each([
  ['7d', {}, true],
  ['7d OFFSET 1d', {}, false],
  ['7d OFFSET 1h', {}, true],
  ['7d EVERY 1d', {}, false],
  ['7d EVERY 1d', { timezone: 'Europe/Paris' }, true],
  ['7d EVERY 1d INCLUSIVE', {}, true],
  ['7d', { knownAt: 'at' }, false],
  ['7d', { timezone: 'Asia/Tokyo' }, true],
])('dates asked about at noon OVER %s with %j are warned of: %s', async (window, options, warned) => {
  const { hindcast, path, messages } = workspace({ 'e.csv': 'k,at\na,2024-05-01\n' });
  const request = {
    ...ROLES,
    ...options,
    spine: [{ k: 'a', at: '2024-05-01 12:00' }],
    features: [`n = COUNT(e) OVER ${window}`],
  };
  await hindcast.features({ ...request, events: { e: path('e.csv') } });
  await hindcast.ingest('e', path('e.csv'), { ...ROLES, ...options });
  await hindcast.features(request);
  await hindcast.features({ ...request, spine: [{ k: 'a', at: '2024-05-02' }] });
  expect(messages.filter((text) => text.includes('only dates'))).toHaveLength(warned ? 2 : 0);
});

test('a source that was ingested in a zone warns of a spine that is not read in one', async () => {
  const { hindcast, path, messages } = workspace({ 'e.csv': eventsCsv([1, 2]) });
  await hindcast.ingest('e', path('e.csv'), { ...ROLES, timezone: 'Asia/Tokyo' });
  await hindcast.features({ spine: [{ k: 'a', at: '2024-05-01 12:00' }], features: ['n = COUNT(e) OVER 1d'] });
  expect(messages).toEqual([expect.stringMatching(/ingested with --timezone Asia\/Tokyo/)]);
});

const RIDES = {
  spine: [{ rider: 1, driver: 2, code: '001', at: '2024-05-02' }],
  events: { ride: [{ rider: 1, at: '2024-05-01' }], shift: [{ driver: 2, at: '2024-05-01' }] },
  features: ['rides = COUNT(ride) OVER ALL', 'shifts = COUNT(shift) OVER ALL'],
};

test.each([
  [undefined, []],
  [
    'rider',
    [
      /shift meets the spine on rider, but no key there/,
      /on rider, which is the entity of ride, not on its own driver/,
    ],
  ],
  [{ ride: 'code' }, [/ride meets the spine on code, but no key there/]],
])('joining on %j is warned of if it looks mistaken', async (spineEntity, expected) => {
  const { messages } = await workspace().hindcast.features({ ...RIDES, spineEntity });
  expect(messages.filter(({ level }) => level === 'warning').map(({ text }) => text)).toEqual(
    expected.map((pattern) => expect.stringMatching(pattern)),
  );
});

test.each([
  [{ known_at: 'at' }, /did you mean knownAt/],
  [{ events: { ride: { data: RIDES.events.ride, knownat: 'at' } } }, /did you mean knownAt/],
  [{ spine: { data: RIDES.spine, entity: 'rider' } }, /unknown option 'entity'/],
  [{ types: { drivr: 'string' } }, /did you mean driver/],
])('the stray option in %j is refused', async (stray, expected) => {
  expect((await failure(workspace().hindcast.features({ ...RIDES, ...stray }))).message).toMatch(expected);
});

test('no spine rows give no result rows', async () => {
  expect(await workspace().hindcast.features({ ...RIDES, spine: [] })).toMatchObject({ rows: [], rowCount: 0 });
});
