import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { sequence } from '../../lib/core/column.ts';
import { take } from '../../lib/core/reshape.ts';
import { groupByCode } from '../../lib/core/sort.ts';
import { BOOL, FLOAT, INT, listOf, mapOf, STRING, structOf } from '../../lib/core/types.ts';
import { columnOf, valuesOf } from '../../lib/core/values.ts';
import { dealByKey, dealOf } from '../../lib/exchange/deal.ts';
import { openSpool, piecesOf, readPieces, writeParcel } from '../../lib/exchange/exchange.ts';
import { Job } from '../../lib/runtime/job.ts';

const text = fc.option(fc.oneof(fc.constantFrom('', 'a', 'abc'), fc.string({ unit: 'grapheme', maxLength: 9 })));
const KINDS = [
  [STRING, text],
  [STRING, fc.constantFrom('x', 'yy', 'a longer one', 'z', 'zz', 'zzz')],
  [FLOAT, fc.option(fc.double())],
  [INT, fc.option(fc.oneof(fc.integer(), fc.bigInt({ min: 2n ** 60n, max: 2n ** 62n })))],
  [listOf(listOf(STRING)), fc.option(fc.array(fc.option(fc.array(text, { maxLength: 2 })), { maxLength: 2 }))],
  [mapOf(INT, BOOL), fc.array(fc.tuple(fc.nat(), fc.boolean()), { maxLength: 2 }).map((entries) => new Map(entries))],
  [structOf([{ name: 'a', type: STRING }]), fc.option(fc.tuple(text))],
];
const FIELDS = KINDS.map(([type], index) => ({ name: `c${index}`, type }));

test('long runs of rows, and rows in the order of their hashes, are dealt as any others are', () => {
  const job = new Job({ threads: 1 });
  onTestFinished(() => job.close());
  const rows = sequence(5000);
  const numbers = columnOf(
    FLOAT,
    [...rows].map((row) => (row % 7 === 0 ? null : row)),
  );
  const deal = dealOf(
    rows.map((row) => (Math.floor(row / 301) % 4) - 1),
    3,
  );
  expect(deal.runs).toHaveLength(18);
  const { columns } = readPieces(
    piecesOf([{ name: 'n', type: FLOAT }], [writeParcel(openSpool(job), [numbers], deal)], () => 2),
  );
  expect(valuesOf(columns.get('n'))).toEqual(valuesOf(numbers).filter((_, row) => deal.pieces[row] === 2));

  const keys = columnOf(
    STRING,
    [...rows].map((row) => `k${row % 900}`),
  );
  const sorted = take(keys, groupByCode(dealByKey(keys, 16).pieces, 2 ** 16).order);
  for (const bits of [0, 1, 6, 12]) expect(dealByKey(sorted, bits, null, true)).toEqual(dealByKey(sorted, bits));
});

test.each([
  ['memory', 2 ** 30],
  ['a file', 1],
])('every row reaches its piece through %s, whole and in order', (_, memory) => {
  const job = new Job({ memory, threads: 1 });
  onTestFinished(() => job.close());
  const spool = openSpool(job);
  const row = fc.tuple(fc.integer({ min: -1, max: 3 }), fc.tuple(...KINDS.map(([, values]) => values)));
  const property = fc.property(
    fc.array(row, { maxLength: 40, size: 'max' }),
    fc.boolean(),
    fc.boolean(),
    (rows, sorted, byKey) => {
      if (sorted) rows.sort(([a], [b]) => a - b);
      const columns = FIELDS.map(({ type }, index) =>
        columnOf(
          type,
          rows.map(([, values]) => values[index]),
        ),
      );
      const keep = Uint8Array.from(rows, ([piece]) => Number(piece >= 0));
      const deal = byKey
        ? dealByKey(columns[0], 2, keep)
        : dealOf(
            Int32Array.from(rows, ([piece]) => piece),
            4,
          );
      const parcel = writeParcel(spool, columns, deal);
      for (let piece = 0; piece < 4; piece++) {
        const expected = rows.filter((_, index) => deal.pieces[index] === piece).map(([, values]) => values);
        const read = [...readPieces(piecesOf(FIELDS, [parcel, parcel], () => piece)).columns.values()];
        expect(read.map(valuesOf)).toEqual(
          FIELDS.map((_, index) => [...expected, ...expected].map((values) => values[index])),
        );
      }
    },
  );
  fc.assert(property, { seed: 11, numRuns: 150 });
  expect([...spool.held].map((bytes) => bytes > 0n)).toEqual([memory > 1, memory === 1]);
});
