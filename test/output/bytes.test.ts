import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatFloat } from '../../lib/core/format.ts';
import { formatTime } from '../../lib/core/time.ts';
import { ByteWriter } from '../../lib/output/bytes.ts';

const integers = fc.oneof(fc.maxSafeInteger(), fc.integer(), fc.integer({ min: -1001, max: 1001 }));
const scaled = (scale) => fc.tuple(integers, fc.nat(7)).map(([digits, power]) => scale(digits, 10 ** power));

test.each([
  ['integer', integers, String],
  [
    'float',
    fc.oneof(
      fc.double(),
      scaled((digits, by) => digits / by),
    ),
    formatFloat,
  ],
  ['time', scaled((digits, by) => digits - (digits % by) + 0), formatTime],
])('every %s is spelled as its string would be', (kind, arbitrary, spell) => {
  const values = fc.sample(arbitrary, { seed: 9, numRuns: 30_000 });
  const out = new ByteWriter();
  for (const value of values) {
    out[kind](value);
    out.text('…');
  }
  expect(Buffer.concat(out.finish()).toString()).toBe(values.map((value) => `${spell(value)}…`).join(''));
});
