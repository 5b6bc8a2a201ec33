// The short ways of reading and writing, against DuckDB's files and against the codec.
import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { batchFromIpc } from '../../lib/arrow/decode.ts';
import { decodeSchema } from '../../lib/arrow/types.ts';
import { viewOf } from '../../lib/core/dictionary.ts';
import { DURATION, FLOAT, INT, TIME } from '../../lib/core/types.ts';
import { columnOf, valuesOf } from '../../lib/core/values.ts';
import { assemble } from '../../lib/parquet/assembler.ts';
import { withCodec } from '../../lib/parquet/codec.ts';
import { decodeFlat } from '../../lib/parquet/flat/decode.ts';
import { encodeFlat } from '../../lib/parquet/flat/encode.ts';
import { everydayFields } from '../../lib/parquet/flat/schema.ts';
import { unsnappy } from '../../lib/parquet/flat/snappy.ts';
import { loadGroup, openParquet, readFooter, readParquet } from '../../lib/parquet/reader.ts';
import { duck, workspace } from '../support/project.ts';

const ROWS = 30_000;
const maybe = (sql, every) => `CASE WHEN hash(i, ${every}) % ${every} > 0 THEN ${sql} END`;
const COLUMNS = {
  constant: '7',
  few: '(hash(i) % 5)::INT - 2',
  tiny: maybe('(i % 100)::TINYINT', 2),
  many: maybe('(hash(i) >> 12)::BIGINT - 2251799813685248', 50),
  real: maybe("CASE i % 1000 WHEN 0 THEN 'nan'::DOUBLE WHEN 1 THEN '-inf'::DOUBLE ELSE hash(i) / 7e15 END", 3),
  single: '(i / 3)::FLOAT',
  flag: maybe('hash(i) % 3 = 0', 4),
  day: maybe("DATE '1960-01-01' + (i % 9999)::INT", 9),
  micros: "TIMESTAMP '1969-12-31' + to_microseconds(i * 9999991)",
  millis: "(TIMESTAMP '2024-05-01' + to_milliseconds(i))::TIMESTAMP_MS",
  nanos: maybe('make_timestamp_ns(i * 1000000000007 - 999999999999999)', 7),
  word: maybe("['', 'a', 'née', '😀😀', repeat('long ', 40)][i % 5 + 1]", 6),
  unique_text: "'id-' || md5(i::TEXT)[:i % 30]",
  nothing: 'NULL::BIGINT',
};

const byCodec = (path) =>
  batchFromIpc(withCodec((codec) => codec.readParquet(readFileSync(path), { batchSize: ROWS }).intoIPCStream()));

/** The file as another writer, with other pages, would save it. */
function rewritten(path, version) {
  const bytes = withCodec((codec) => {
    const properties = new codec.WriterPropertiesBuilder()
      .setWriterVersion(codec.WriterVersion[version])
      .setCompression(codec.Compression.SNAPPY)
      .setEncoding(codec.Encoding.PLAIN)
      .setDictionaryPageSizeLimit(4000)
      .setDataPageSizeLimit(3000)
      .setMaxRowGroupSize(11_000);
    return codec.writeParquet(codec.readParquet(readFileSync(path)), properties.build());
  });
  writeFileSync(path, bytes);
}

test.each([
  ['DuckDB', 'COMPRESSION snappy, ROW_GROUP_SIZE 8192'],
  ['DuckDB, uncompressed', 'COMPRESSION uncompressed'],
  ['V1', ''],
  ['V2', ''],
])('everyday columns from %s take the short way, and have the values that the codec reads', async (writer, options) => {
  const path = workspace().path('f.parquet');
  const selects = Object.entries(COLUMNS).map(([name, sql]) => `${sql} AS "${name}"`);
  await duck(`COPY (SELECT ${selects} FROM range(${ROWS}) t(i)) TO '${path}' (${options || 'COMPRESSION snappy'})`);
  if (options === '') rewritten(path, writer);
  const file = { name: path, path };
  expect(everydayFields(await readFooter(file))).toBeDefined();
  const [split] = (await openParquet(file)).splits;
  const expected = byCodec(path).columns;
  for (const [index, field] of decodeSchema(split.schema).entries()) {
    const groups = await Promise.all(split.groups.map((group) => loadGroup(split, group, [index])));
    const chunks = groups.flatMap(({ columns }) => columns[0].chunks);
    for (const [offset, rows] of [
      [0, ROWS],
      [12_345, 9000],
    ]) {
      const column = decodeFlat(split.columns[index], field, chunks, { offset, rows });
      expect(column?.type, field.name).toEqual(expected.get(field.name).type);
      expect(valuesOf(column).join('|'), field.name).toBe(
        valuesOf(expected.get(field.name))
          .slice(offset, offset + rows)
          .join('|'),
      );
    }
  }
});

test('integers that a double would round, and other codecs and encodings, are left to the codec', async () => {
  const { path } = workspace();
  for (const options of ['COMPRESSION snappy', 'COMPRESSION zstd', 'PARQUET_VERSION v2']) {
    await duck(`COPY (SELECT 9007199254740990 + i AS n FROM range(5000) t(i)) TO '${path('f.parquet')}' (${options})`);
    const [split] = (await openParquet({ name: 'f', path: path('f.parquet') })).splits;
    const values = valuesOf((await readParquet(split, ['n'])).columns.get('n'));
    expect(values.slice(0, 4)).toEqual([9007199254740990, 9007199254740991, 9007199254740992n, 9007199254740993n]);
  }
});

test('Snappy copies that overlap their own output, or have a four-byte distance, repeat it', () => {
  const block = [17, 0x04, 97, 98, (7 << 2) | 2, 2, 0, (1 << 2) | 1, 1, (1 << 2) | 3, 15, 0, 0, 0];
  const out = new Uint8Array(64);
  const size = unsnappy(viewOf(Uint8Array.from([...block, ...Array(16).fill(0)])), 0, block.length, viewOf(out));
  expect(Buffer.from(out.subarray(0, size)).toString()).toBe('abababababbbbbbab');
});

test('DuckDB and the codec read what the short way writes, and its statistics hide no row', async () => {
  const { write } = workspace();
  const spans = fc.tuple(fc.integer({ min: -(2 ** 50), max: 2 ** 50 }), fc.constantFrom(0, 1, 2, 7, 255, 256, 2 ** 40));
  const integers = spans.chain(([min, span]) =>
    fc.array(fc.option(fc.integer({ min, max: min + span })), { minLength: 1, maxLength: 2000, size: 'max' }),
  );
  const floats = fc.array(fc.option(fc.double()), { minLength: 1, maxLength: 99 });
  const samples = [
    ...fc.sample(fc.tuple(fc.constantFrom(INT, TIME, DURATION), integers), { seed: 5, numRuns: 40 }),
    ...fc.sample(fc.tuple(fc.constant(FLOAT), floats), { seed: 5, numRuns: 5 }),
    [INT, [null, null]],
    [INT, Array.from({ length: 2 ** 19 }, (_, row) => (row * 7919) % 2 ** 17)],
  ];
  const queries = samples.map(([type, values], index) => {
    const path = write(
      `${index}.parquet`,
      assemble([{ rows: values.length, columns: [encodeFlat('x', columnOf(type, values))] }], new Map()),
    );
    expect(valuesOf(byCodec(path).columns.get('x')).join()).toBe(values.join());
    const x = type === TIME ? 'epoch_us(x)' : 'x';
    return `SELECT ${index} AS i, (SELECT md5(string_agg(coalesce(${x}::TEXT, ''), ',')) FROM '${path}') AS digest,
      (SELECT count(*) FROM '${path}' WHERE x >= (SELECT max(y) FROM (SELECT list(x) AS l FROM '${path}'), unnest(l) t(y)))::INT AS top`;
  });
  const rows = await duck(`${queries.join(' UNION ALL ')} ORDER BY i`);
  const { createHash } = await import('node:crypto');
  samples.forEach(([type, values], index) => {
    if (type === FLOAT) return;
    const largest = values.reduce((a, b) => (b !== null && b > a ? b : a), -Infinity);
    const top = values.filter((value) => value === largest).length;
    expect(rows[index]).toMatchObject({ digest: createHash('md5').update(values.join()).digest('hex'), top });
  });
});
