import { expect, test } from 'vitest';
import { hashEntries } from '../../lib/core/dictionary.ts';
import { keyColumn } from '../../lib/core/keys.ts';
import { distinct } from '../../lib/core/reshape.ts';
import { FLOAT, INT, STRING } from '../../lib/core/types.ts';
import { columnOf, valuesOf } from '../../lib/core/values.ts';

const keysOf = (...parts) =>
  valuesOf(
    keyColumn(
      parts.map(([type, values]) => columnOf(type, values)),
      parts[0][1].length,
    ),
  );

test('a key has one text, whatever its type', () => {
  const expected = ['42', '0', '-7', '9007199254740991', null];
  expect(keysOf([INT, [42, 0, -7, 2 ** 53 - 1, null]])).toEqual(expected);
  expect(keysOf([FLOAT, [42, -0, -7, 2 ** 53 - 1, null]])).toEqual(expected);
  expect(keysOf([STRING, ['42.00', '0.0', '-7', '9007199254740991', null]])).toEqual(expected);
  expect(keysOf([STRING, ['007', '007.0', '1.50', '']])).toEqual(['007', '007.0', '1.50', '']);
  expect(keysOf([FLOAT, [1e21, 1.5]])).toEqual(['1000000000000000000000', '1.5']);
});

test('the parts of a composite key cannot run into each other', () => {
  expect(keysOf([STRING, ['a', 'a1:', 'é', 'x']], [STRING, ['1:b', 'b', '', null]])).toEqual([
    '1:a3:1:b',
    '3:a1:1:b',
    '2:é0:',
    null,
  ]);
});

test("the hash is MurmurHash3, on which the lake's shards depend", () => {
  const vectors = { '': 0, a: 0x3c2569b2, ab: 0x9bbfd75f, abc: 0xb3dd93fa, abcd: 0x43ed676a, hello: 0x248bfa47 };
  for (const texts of [Object.keys(vectors), ...Object.keys(vectors).map((text) => [text])]) {
    expect([...hashEntries(columnOf(STRING, texts).dictionary)].map((hash) => hash >>> 0)).toEqual(
      texts.map((text) => vectors[text]),
    );
  }
});

test('keys whose hashes collide stay apart', () => {
  const column = columnOf(
    STRING,
    Array.from({ length: 300_000 }, (_, index) => (index * 2654435761).toString(36)),
  );
  expect(new Set(hashEntries(column.dictionary)).size).toBeLessThan(column.length);
  expect(new Set(distinct(column).codes).size).toBe(column.length);
});
