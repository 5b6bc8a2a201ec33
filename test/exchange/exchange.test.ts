import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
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
