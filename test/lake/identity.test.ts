import { appendFileSync, renameSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventsCsv, ROLES, storedValues } from '../support/events.ts';
import { failure, workspace } from '../support/project.ts';

test('content stays while any of its names holds it', async () => {
  const { hindcast, path, write } = workspace({ 'latest.csv': eventsCsv([1]), 'january.csv': eventsCsv([1]) });
  await hindcast.ingest('e', path('latest.csv'), ROLES);
  await hindcast.ingest('e', path('january.csv'));
  await hindcast.ingest('e', write('latest.csv', eventsCsv([2])), { onChange: 'replace' });
  expect(await storedValues(hindcast)).toEqual([1, 2]);
  await hindcast.ingest('e', write('january.csv', eventsCsv([3])), { onChange: 'replace' });
  expect(await storedValues(hindcast)).toEqual([2, 3]);
});

test.each([3, 300])(
  'a log of %i rows that grew and was renamed adds only its new rows, and no erased one',
  async (rows) => {
    const values = [...Array(rows).keys()];
    const { hindcast, path } = workspace({ 'log.csv': `${eventsCsv(values)}gone,2024-05-01,-1\ngone,never,-1\n` });
    await hindcast.ingest('e', path('log.csv'), { ...ROLES, skipBadRows: true });
    await hindcast.erase({ k: 'gone' });
    appendFileSync(path('log.csv'), `a,2025-01-01,${rows}\n`);
    renameSync(path('log.csv'), path('log.1.csv'));
    expect(await hindcast.ingest('e', path('log.1.csv'), { skipBadRows: true })).toMatchObject({
      rows: 1,
      rejected: undefined,
    });
    expect(await storedValues(hindcast)).toEqual([...values, rows]);
  },
);

test('of two new files, one may extend the other', async () => {
  const { hindcast, path } = workspace({ 'a.csv': eventsCsv([1, 2, 3]), 'b.csv': eventsCsv([1, 2]) });
  await hindcast.ingest('e', path('*.csv'), ROLES);
  expect(await storedValues(hindcast)).toEqual([1, 2, 3]);
});

test('a file that was misread is read again with replace, and warned of without it', async () => {
  const { hindcast, path, messages } = workspace({ 'e.csv': 'k,at,v\na,03/05/2024,1\n' });
  await hindcast.ingest('e', path('e.csv'), { ...ROLES, timeFormat: '%m/%d/%Y' });
  await hindcast.ingest('e', path('e.csv'), { timeFormat: '%d/%m/%Y' });
  expect(messages.at(-1)).toMatch(/read with other options.*--replace/);
  await hindcast.ingest('e', path('e.csv'), { timeFormat: '%d/%m/%Y', onChange: 'replace' });
  expect((await hindcast.describe()).sources).toMatchObject([{ rows: 1, first: '2024-05-03T00:00:00Z' }]);
  expect(await hindcast.ingest('e', path('e.csv'), { onChange: 'replace' })).toMatchObject({ version: 2, rows: 0 });
});

test('a line that is half written during an ingest is never taken for a whole one later', async () => {
  let grown = false;
  const onProgress = ({ step, done }) => {
    if (step !== 'checking files' || done === 0 || grown) return;
    appendFileSync(path('log.csv'), 'a,2024-06-01,3');
    grown = true;
  };
  const { hindcast, path } = workspace({ 'log.csv': eventsCsv([1]) }, { onProgress });
  await hindcast.ingest('e', path('log.csv'), ROLES);
  appendFileSync(path('log.csv'), '500\n');
  expect((await failure(hindcast.ingest('e', path('log.csv')))).message).toMatch(/changed/);
  await hindcast.ingest('e', path('log.csv'), { onChange: 'replace' });
  expect(await storedValues(hindcast)).toEqual([1, 3500]);
});

test('copies count once in a query too', async () => {
  const { hindcast, path } = workspace({
    'in/a.csv': eventsCsv([1]),
    'in/b.csv': eventsCsv([1]),
    'in/c.csv': eventsCsv([2]),
  });
  const request = {
    ...ROLES,
    spine: [{ k: 'a', at: '2025-01-01' }],
    events: { e: path('in') },
    features: ['v = SUM(e.v) OVER ALL'],
  };
  expect((await hindcast.features(request)).rows[0].v).toBe(3);
});
