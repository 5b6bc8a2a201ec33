import { expect, test } from 'vitest';
import { chooseSpineEntity, isStoredAs } from '../../lib/files/spine.ts';
import { copied } from './duckdb.ts';
import { refusal, spine, withJob, write } from './helpers.ts';

test('spelled times come back as times, and may be null', async () => {
  const read = await spine(write('s.csv', 'k,at\na,13/05/2024\nb,\nc,NA\n'));
  expect(read.rows).toEqual([
    ['a', '2024-05-13T00:00:00Z'],
    ['b', null],
    ['c', null],
  ]);
  expect(read.times).toEqual(['2024-05-13T00:00:00Z', null, null]);
});

test('epoch numbers stay numbers', async () => {
  const read = await spine(write('s.csv', 'k,ts\na,1700000030000\n'));
  expect(read).toMatchObject({ rows: [['a', 1700000030000]], times: ['2023-11-14T22:13:50Z'] });
});

test("Parquet's strings stay strings", async () => {
  const read = await spine(await copied("SELECT 'a' AS k, '2024-05-13' AS at", 's.parquet'));
  expect(read).toMatchObject({ rows: [['a', '2024-05-13']], times: ['2024-05-13T00:00:00Z'] });
  expect(read.fields.every((field) => isStoredAs(read.spine.splits[0], field))).toBe(true);
});

test('an unusable time names its line', async () => {
  expect(await refusal(spine(write('s.csv', 'k,at\na,2024-05-13\na,soon\n')))).toMatch(/s\.csv, line 3: .*'soon'/);
  expect(await refusal(spine(write('s.csv', 'k,at\na,9999-12-31\n')))).toMatch(/line 2: .*1685 to 2254/);
  expect(await refusal(spine(write('s.csv', 'k,at\na,03/04/2024\n')))).toMatch(/--time-format/);
  expect(await refusal(spine(await copied('SELECT true AS at', 's.parquet'), 'at'))).toMatch(/at holds bool/);
});

test("the time is named like a source's, and other times pass through whatever their year", async () => {
  const path = write('s.csv', 'k,until,At\na,9999-12-31,2024-05-13\n');
  const read = await spine(path, undefined, {}, ['at']);
  expect(read.spine.time).toBe('At');
  expect(read.rows).toEqual([['a', '9999-12-31T00:00:00Z', '2024-05-13T00:00:00Z']]);
  expect(await refusal(spine(path))).toMatch(/until, At.*--spine-time/s);
});

test('the entity is named like the source’s, else inferred, else asked for', async () => {
  const entity = async (header: string, source: string[], wanted?: string[]): Promise<string[]> => {
    const read = await spine(write('s.csv', `${header},at\nx,y,2024-05-13\n`));
    return withJob(async (job) => chooseSpineEntity(read.spine, wanted, 'order', source, job));
  };
  expect(await entity('A,B', ['b', 'a'])).toEqual(['B', 'A']);
  expect(await entity('user_id,country', ['customer'])).toEqual(['user_id']);
  expect(await entity('a,b', ['customer'], ['B'])).toEqual(['b']);
  expect(await refusal(entity('a,b', ['customer']))).toMatch(/customer.*a, b.*--spine-entity/s);
  expect(await refusal(entity('a,b', ['a', 'c']))).toMatch(/no column c.*--spine-entity/s);
  expect(await refusal(entity('a,b', ['a', 'c'], ['a']))).toMatch(/2 columns/);
});
