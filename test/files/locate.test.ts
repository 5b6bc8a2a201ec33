import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join, relative } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { locate, sourceNameOf } from '../../lib/files/locate.ts';
import { copied } from './duckdb.ts';
import { events, read, refusal, withJob, writeFolder } from './helpers.ts';

const names = [
  'b.csv',
  'a.CSV',
  'x [1].csv',
  'in/c.csv.gz',
  'in/000_0',
  '_SUCCESS',
  '.a.csv.crc',
  'README',
  'plot.png',
];
const folder = writeFolder(Object.fromEntries(names.map((name) => [name, ''])));

test.each([
  [['.'], ['a.CSV', 'b.csv', 'in/000_0', 'in/c.csv.gz', 'x [1].csv']],
  [['*.csv'], ['b.csv', 'x [1].csv']],
  [['**/*.{csv.gz,CSV}'], ['a.CSV', 'in/c.csv.gz']],
  [['[!a].c?v'], ['b.csv']],
  [
    ['x [1].csv', '*.csv'],
    ['x [1].csv', 'b.csv'],
  ],
  [['i*'], ['in/000_0', 'in/c.csv.gz']],
])('%j', async (locations, expected) => {
  const files = await withJob((job) =>
    locate(
      locations.map((location) => join(folder, location)),
      job,
    ),
  );
  expect(files.map(({ path }) => relative(folder, path))).toEqual(expected);
});

test('what is not there is named', async () => {
  expect(await refusal(read(join(folder, 'bb.csv')))).toMatch(/bb\.csv: no such file.*did you mean .*\/b\.csv/s);
  expect(await refusal(read(join(folder, '*.json')))).toMatch(/no file matches/);
  expect(await refusal(read(writeFolder({})))).toMatch(/no data files/);
});

test.each([
  ['data/orders.csv.gz', 'orders'],
  ['data/orders/', 'orders'],
  ['orders/day=2024-05-01/*.parquet', 'orders'],
  ['logs/clicks-*.jsonl', 'clicks'],
  ['http://127.0.0.1/x/my%20orders.parquet?token=1', 'my orders'],
  ['-', 'stdin'],
])('%s is the source %s', (location, name) => expect(sourceNameOf(location)).toBe(name));

test('key=value folders are columns', async () => {
  const sql = `SELECT * FROM (VALUES (1, DATE '2024-05-01', 'a/b', 7), (2, DATE '2024-05-02', NULL, 8)) t(id, day, tag, n)`;
  const table = await events(await copied(sql, 'e', 'FORMAT parquet, PARTITION_BY (day, tag, n)'));
  expect(table).toMatchObject({ time: 'day', types: { id: 'int', day: 'time', tag: 'string', n: 'int' } });
  expect(table.rows).toEqual([
    [1, '2024-05-01T00:00:00Z', 'a/b', 7],
    [2, '2024-05-02T00:00:00Z', null, 8],
  ]);
});

test('standard input', async () => {
  const stdin = vi
    .spyOn(process, 'stdin', 'get')
    .mockReturnValue(Readable.from(['{"a"', ': 1}']) as typeof process.stdin);
  expect((await read('-').finally(() => stdin.mockRestore())).rows).toEqual([[1]]);
});

test('URLs are downloaded whole or not at all, and their secrets are not shown', async () => {
  const server = createServer(({ url = '' }, response) => {
    if (url.startsWith('/e.csv.gz')) response.end(gzipSync('k,v\na,1\n'));
    else if (url === '/cut.csv')
      response.writeHead(200, { 'content-length': 99 }).write('k,v\n', () => response.destroy());
    else response.writeHead(404).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  try {
    expect((await read(`${base}/e.csv.gz?v=1`)).rows).toEqual([['a', 1]]);
    expect(await refusal(read(`${base}/gone.csv?token=secret`))).toMatch(/gone\.csv: cannot download this: .*404/);
    expect(await refusal(read(`${base}/cut.csv`))).toMatch(/cannot download/);
  } finally {
    server.close();
    server.closeAllConnections();
  }
});
