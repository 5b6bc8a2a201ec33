/** Damaged files are read or refused, and nothing else. FUZZ_ROUNDS and FUZZ_SEED make a longer or another run. */
import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { HindcastError } from '../../lib/core/errors.ts';
import { copied } from './duckdb.ts';
import { events, read, sample, scratch, seeded, spine } from './helpers.ts';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 25);
const SEED = Number(process.env.FUZZ_SEED ?? 1);

const CSV =
  'Orders,,\n\nuser,at,v\nzoë,2024-05-01T09:30:00Z,1.5\n"a ""b""\nc",2024-05-02,NA\n7,2024-05-03 10:00,"1,234.5"\n';
const OBJECTS = [
  '{"user": 1, "at": 1715605500, "v": [{"a": 1.5e3, "b": null}], "w": "x\\u00e9\\n"}',
  '{"user": 18446744073709551615, "at": 1715605600.5, "v": [], "w": "2024-05-01"}',
  '{"at": 1715605700, "user": 3, "x": {"y": {"z": [true]}}}',
];
const PARQUET = `SELECT 'u' || range % 3 AS user, TIMESTAMP '2024-05-01' + to_hours(range) AS at, [range, NULL] AS v,
  {a: range::DECIMAL(9, 2)} AS w FROM range(40)`;

const FILES: Record<string, Uint8Array | string> = {
  'e.csv': CSV,
  'german.csv': Buffer.from(
    'User;At;Betrag\r\nMüller;13.05.2024 09:30;1.234,50\r\nBo;02.05.2024 18:00;0,25\r\n',
    'latin1',
  ),
  'utf16.txt': Buffer.from('\ufeffuser\tat\nzoë\t5/13/2024 1:05:00 PM\n', 'utf16le'),
  'e.csv.gz': gzipSync(CSV),
  'e.jsonl': OBJECTS.join('\n'),
  'e.json': `[${OBJECTS.join(',\n')}]`,
  'wrapped.json': `{"data": [${OBJECTS.join()}]}`,
  'columns.json': '{"user": {"0": "a", "1": "b"}, "at": {"0": 1715605500000, "1": 1715605600000}}',
  'e.parquet': readFileSync(await copied(PARQUET, 'e.parquet', 'COMPRESSION uncompressed')),
  ...Object.fromEntries(
    ['lz4.feather', 'zstd.feather', 'polars.arrow', 'stream.arrows', 'xlsxwriter.xlsx'].map((name) => [
      name,
      readFileSync(sample(name)),
    ]),
  ),
};

const TOKENS = [...'",;\t\n\r \\{}[]:-.0e\0', '9'.repeat(25), 'null', 'NaN', 'true', '""', '\n\n', '1e999', '\xff'];

function damaged(original: Buffer, random: () => number, keepLength: boolean): Buffer {
  const pick = (length: number): number => Math.floor(random() * length);
  let bytes = Buffer.from(original);
  for (let edits = 1 + pick(4); edits > 0; edits--) {
    const [at, from] = [pick(bytes.length), pick(bytes.length)];
    const kind = keepLength ? 0 : pick(4);
    const insert = [
      [pick(256)],
      Buffer.from(TOKENS[pick(TOKENS.length)], 'latin1'),
      bytes.subarray(from, from + pick(30)),
      [],
    ][kind];
    bytes = Buffer.concat([
      bytes.subarray(0, at),
      Buffer.from(insert),
      bytes.subarray(at + [1, pick(2), 0, pick(20)][kind]),
    ]);
  }
  return random() < 0.05 ? bytes.subarray(0, pick(bytes.length)) : bytes;
}

test.each(Object.entries(FILES))('%s', async (name, content) => {
  const random = seeded(SEED);
  const path = scratch(name);
  const binary = !/\.(csv|txt|jsonl?)$/.test(name);
  const crashes: string[] = [];
  const outcome = <Result>(attempt: Promise<Result>, round: number): Promise<Result | undefined> =>
    attempt.catch((error: Error) => void (error instanceof HindcastError || crashes.push(`${round}: ${error.stack}`)));
  for (let round = 0; round < ROUNDS; round++) {
    writeFileSync(path, damaged(Buffer.from(content), random, binary));
    const whole = await outcome(read(path), round);
    await outcome(round % 2 ? spine(path) : events(path, {}, { skipBadRows: round % 4 === 0 }), round);
    // Where the splits fall must change nothing.
    if (!binary) expect((await outcome(read(path, { splitBytes: 23 }), round))?.rows, `${round}`).toEqual(whole?.rows);
  }
  expect(crashes).toEqual([]);
});
