import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { saveRejected } from '../../lib/files/events.ts';
import { copied } from './duckdb.ts';
import { events, refusal, scratch, write, writeFolder } from './helpers.ts';

const K_AT = { entity: ['k'], time: 'at' };
const timesOf = async (cells: string[], options = {}): Promise<string[]> =>
  (await events(write('e.tsv', `k\tat\n${cells.map((cell) => `a\t${cell}\n`).join('')}`), K_AT, options)).times;

describe('times', () => {
  test.each([
    '2024-05-13T13:05:00Z',
    '2024-05-13 15:05+02:00',
    '13.05.2024 13:05',
    '13/05/2024 13:05:00',
    '5/13/2024 1:05:00 PM',
    '5/13/24 13:05',
    '2024/05/13 13:05',
    '2024-5-13 13:05',
    '13 May 2024 13:05',
    '13-MAY-24 01.05.00.000000 PM',
    '13. Mai 2024 13:05',
    'May 13th, 2024 at 1:05pm',
    'Mon, 13 May 2024 13:05:00 GMT',
    'Mon May 13 13:05:00 2024',
    'Mon May 13 2024 15:05:00 GMT+0200 (Central European Summer Time)',
    '13/May/2024:09:05:00 -0400',
    '13MAY2024:13:05:00',
    '2024年5月13日 13:05',
    '20240513T130500Z',
    '20240513130500',
    '1715605500',
    '1715605500.0',
    '1715605500000',
    '1.7156055e12',
    '1715605500000000',
    '1715605500000000999',
  ])('%s', async (cell) => expect(await timesOf([cell])).toEqual(['2024-05-13T13:05:00Z']));

  test.each([
    ['%d/%m/%Y', '03/04/2024', '2024-04-03T00:00:00Z'],
    ['%Y-%d-%m', '2024-03-04', '2024-04-03T00:00:00Z'],
    ['%d/%m/%Y', '2024-03-04', '2024-03-04T00:00:00Z'],
    ['%y%m%d', '240403', '2024-04-03T00:00:00Z'],
    ['%d%m%Y', '03042024', '2024-04-03T00:00:00Z'],
    ['%Y.%j %I%p', '2024.060 12AM', '2024-02-29T00:00:00Z'],
    ['%b %e %Y %T.%f %z', 'Apr  3 2024 01:02:03.25 +0100', '2024-04-03T00:02:03.250Z'],
    ['%d/%m/%Y', '1715605500', '2024-05-13T13:05:00Z'],
    ['excel', '45425.5', '2024-05-13T12:00:00Z'],
  ])('the format %s reads %s', async (timeFormat, cell, time) => {
    expect(await timesOf([cell], { timeFormat })).toEqual([time]);
  });

  test('a zone applies only to times that have none, and a repeated hour is the first', async () => {
    expect(await timesOf(['2021-11-07 01:30', '2021-11-07T01:30Z'], { timezone: 'America/Chicago' })).toEqual([
      '2021-11-07T06:30:00Z',
      '2021-11-07T01:30:00Z',
    ]);
  });

  test('one telling date settles the order of all', async () => {
    expect(await timesOf(['03/04/2024', '03/14/2024'])).toEqual(['2024-03-04T00:00:00Z', '2024-03-14T00:00:00Z']);
  });

  test('what is ambiguous names the option that settles it', async () => {
    expect(await refusal(timesOf(['03/04/2024 10:00']))).toMatch(/line 2.*--time-format '%d\/%m\/%Y %H:%M'/s);
    expect(await refusal(timesOf(['13/04/2024', '04/13/2024']))).toMatch(/line 3.*line 2.*--time-format/s);
    expect(await refusal(timesOf(['1', '2']))).toMatch(/--time-unit/);
    expect(await refusal(timesOf(['1715605500', '1715605500000']))).toMatch(/--time-unit/);
    expect(await refusal(timesOf(['45425']))).toMatch(/--time-format excel/);
    expect(await timesOf(['1'], { timeUnit: 's' })).toEqual(['1970-01-01T00:00:01Z']);
  });

  test('a format is not bent to fit', async () => {
    expect(await refusal(timesOf(['05/13/2024'], { timeFormat: '%d/%m/%Y' }))).toMatch(/line 2.*not a time/);
    expect(await refusal(timesOf(['x'], { timeFormat: 'dd/MM/yyyy' }))).toMatch(/strptime/);
  });

  test.each([
    ["TIMESTAMP '2024-05-13 15:05'", 'Europe/Paris'],
    ["TIMESTAMPTZ '2024-05-13 13:05:00Z'", 'Europe/Paris'],
    ["'13.05.2024 15:05'", 'Europe/Paris'],
    ['1715605500', 'Europe/Paris'],
    ['1715605500000::DOUBLE', undefined],
    ['1715605500000000999', undefined],
    ['20240513130500', undefined],
  ])('Parquet that holds %s', async (value, timezone) => {
    const read = await events(await copied(`SELECT 7 AS k, ${value} AS at`, 'e.parquet'), {}, { timezone });
    expect(read.rows).toEqual([[7, '2024-05-13T13:05:00Z']]);
    expect(read.keys).toEqual(['7']);
  });
});

describe('bad rows', () => {
  const path = write(
    'e.csv',
    'k,at,v\na,2024-05-01,1\n\n,2024-05-02,2\nb,soon,3\nb,1500-01-01,4\nb,2024-05-03,5,6\nc,2024-05-04,7\n',
  );

  test('fail the run, naming the place and the option', async () => {
    expect(await refusal(events(path, K_AT))).toMatch(/e\.csv, line 7: .*4 cells.*--skip-bad-rows/s);
    expect(await refusal(timesOf(['2024-05-01', '']))).toMatch(/line 3: .*no time.*--skip-bad-rows/s);
    expect(await refusal(timesOf(['2255-01-01']))).toMatch(/line 2: .*1685 to 2254/);
    const parquet = await copied("SELECT nullif(range, 2) AS k, DATE '2024-05-01' AS at FROM range(4)", 'e.parquet');
    expect(await refusal(events(parquet, K_AT))).toMatch(/e\.parquet: row 3: k is missing/);
    expect((await events(parquet, K_AT, { skipBadRows: true })).rejected).toMatchObject([
      { row: 3, text: '{"k":null,"at":"2024-05-01T00:00:00Z"}' },
    ]);
  });

  test('are counted and saved when skipped', async () => {
    const { keys, rejected } = await events(path, K_AT, { skipBadRows: true });
    expect(keys).toEqual(['a', 'c']);
    expect(rejected.map(({ line, text }) => [line, text])).toEqual([
      [4, ',2024-05-02,2'],
      [5, 'b,soon,3'],
      [6, 'b,1500-01-01,4'],
      [7, 'b,2024-05-03,5,6'],
    ]);
    const saved = scratch('rejected.jsonl');
    await saveRejected(['{"a":1}', '{"a":2}'], saved);
    expect(readFileSync(saved, 'utf8')).toBe('{"a":1}\n{"a":2}\n');
  });

  test('a known-at time may be null, but not unreadable', async () => {
    const roles = { ...K_AT, knownAt: 'Seen' };
    const rows = 'k,at,seen\na,2024-05-01,1970-01-02\na,2024-05-01,\n';
    expect((await events(write('e.csv', rows), roles)).known).toEqual([86_400e6, NaN]);
    expect(await refusal(events(write('e.csv', `${rows}a,2024-05-01,later\n`), roles))).toMatch(/line 4: seen holds/);
  });
});

describe('roles', () => {
  test('are inferred where one column fits, and the choice is printed', async () => {
    const read = await events(write('e.csv', 'CustomerID,country,placed,n\n17850.0,UK,2024-05-01,3\n'));
    expect(read).toMatchObject({ entity: ['CustomerID'], time: 'placed', keys: ['17850'] });
    expect(read.said).toMatch(/placed as the time.*CustomerID as the entity/s);
  });

  test('are asked for where several do', async () => {
    const path = write('e.csv', 'rider_id,driver_id,start,end\n1,2,2024-05-01,2024-05-02\n');
    expect(await refusal(events(path))).toMatch(/start, end.*--time/s);
    expect(await refusal(events(path, { time: 'END' }))).toMatch(/rider_id, driver_id.*--entity/s);
    expect(await refusal(events(path, { entity: ['drivr_id'] }))).toMatch(/drivr_id.*did you mean driver_id/s);
  });

  test.each([
    [
      ['1549049937688215001', '1549049937688215002.0'],
      ['1549049937688215001', '1549049937688215002'],
    ],
    [
      ['1549049937688215001', '1.5'],
      ['1549049937688215001', '1.5'],
    ],
    [
      ['99999999999999999999999', '1'],
      ['99999999999999999999999', '1'],
    ],
    [
      ['007', '7.0', 'NA'],
      ['007', '7', 'NA'],
    ],
  ])('keys keep every digit: %j', async (cells, keys) => {
    const path = write('e.csv', `k,at\n${cells.map((cell) => `${cell},2024-05-01\n`).join('')}`);
    expect((await events(path, K_AT)).keys).toEqual(keys);
  });
});

describe('keys', () => {
  test('NaN is no key', async () => {
    expect(await refusal(events(write('e.csv', 'k,at\n7.0,2024-05-01\nNaN,2024-05-01\n')))).toMatch(
      /line 3: k is missing/,
    );
  });

  test('accents that are separate characters get a warning, only in a key', async () => {
    const said = async (row: string): Promise<string> =>
      (await events(write('e.csv', `k,v,at\n${row},2024-05-01\n`), K_AT)).said;
    expect(await said('zoe\u0308,a')).toMatch(/line 2.*accents/);
    expect(await said('zo\u00eb,zoe\u0308')).toBe('');
  });
});

describe('later files', () => {
  const first = write('one.csv', 'k,at,v,zip,gust\n1,13/04/2024,1,007,NA\n');
  const later = async (text: string): ReturnType<typeof events> =>
    events(write('two.csv', text), K_AT, {}, (await events(first, K_AT)).remembered);

  test('add columns, widen types, and read as the first did', async () => {
    const read = await later('note,K,At,v,zip,gust\nlate,x,03/04/2024,2.5,1.50,3\n');
    expect(read.types).toEqual({ k: 'string', at: 'time', v: 'float', zip: 'string', gust: 'int', note: 'string' });
    expect(read.rows).toEqual([['x', '2024-04-03T00:00:00Z', 2.5, '1.50', 3, 'late']]);
  });

  test('may lack columns, but not the time', async () => {
    expect((await later('k,at\n2,2024-05-01\n')).rows).toEqual([[2, '2024-05-01T00:00:00Z', null, null, null]]);
    expect(await refusal(later('k,when\n2,2024-05-01\n'))).toMatch(/two\.csv.*no column 'at'/);
  });

  test('a conflict names both files', async () => {
    expect(await refusal(later('k,at,v\n1,2024-05-01,1\n1,2024-05-01,many\n'))).toMatch(
      /v is int in .*one\.csv, but string in .*two\.csv.*'many'.*line 3/,
    );
  });

  test('text files that are read together are typed as one', async () => {
    const folder = writeFolder({ 'a.csv': 'k,at,v\n1,03/04/2024,1.0\n', 'b.csv': 'k,at,v\n1,04/13/2024,C2\n' });
    expect((await events(folder, K_AT)).rows).toEqual([
      [1, '2024-03-04T00:00:00Z', '1.0'],
      [1, '2024-04-13T00:00:00Z', 'C2'],
    ]);
  });
});
