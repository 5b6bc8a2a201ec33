import { expect, test } from 'vitest';
import { events, read, refusal, seeded, write, type Read } from './helpers.ts';

const lines = (...objects: string[]): Promise<Read> => read(write('e.jsonl', objects.join('\n')));

test.each([
  [['1', 'null', '"NA"'], 'int', [1, null, null]],
  [['1', '1.234', 'NaN', '"-Infinity"'], 'float', [1, 1.234, NaN, -Infinity]],
  [['9007199254740993'], 'int', [9007199254740993n]],
  [['18446744073709551615'], 'decimal(38, 0)', ['18446744073709551615']],
  [['"42"', '""', '"true"', '" a\\n\\u00e9\\ud83d\\ude00"'], 'string', ['42', '', 'true', ' a\né😀']],
  [['42', '"x"', 'true', '[1, 2]'], 'string', ['42', 'x', 'true', '[1, 2]']],
  [['"2024-05-01"', '""'], 'time', ['2024-05-01T00:00:00Z', null]],
  [['[1, null]', '[]', '[2.5]', 'null'], 'list<float>', [[1, null], [], [2.5], null]],
  [['[9007199254740993]'], 'list<int>', [[9007199254740993n]]],
  [['[1, "a", {"b": 2}]'], 'list<string>', [['1', 'a', '{"b": 2}']]],
  [
    ['{"__proto__": 1}', '{"b": ["x"]}'],
    'struct<"__proto__": int, "b": list<string>>',
    [
      [1, null],
      [null, ['x']],
    ],
  ],
  [['{}'], 'map<string, null>', [new Map()]],
])('%j is %s', async (cells, type, values) => {
  const { types, rows } = await lines(...cells.map((cell) => `{"v": ${cell}}`));
  expect([types.v, rows.map((row) => row[0])]).toEqual([type, values]);
});

test('objects whose keys are data become maps', async () => {
  const { types, rows } = await lines(...Array.from({ length: 300 }, (_, i) => `{"v": {"k${i}": ${i}}}`));
  expect([types.v, rows[299]]).toEqual(['map<string, int>', [new Map([['k299', 299]])]]);
});

test.each([
  '{"k": "a", "v": 1}\r\n\r\n{"v": 2, "k": "b"}',
  '[{"k":"a","v":1},{"k":"b","v":2}]',
  '\ufeff[\n  {\n    "k": "a",\n    "v": 1\n  },\n  {\n    "k": "b",\n    "v": 2\n  }\n]\n',
  '{\n  "k": "a",\n  "v": 1\n}\n{\n  "k": "b",\n  "v": 2\n}\n',
  '{"next": null, "data": [{"k": "a", "v": 1}, {"k": "b", "v": 2}]}',
  '{"k": {"0": "a", "1": "b"}, "v": {"0": 1, "1": 2}}',
  '{"k": ["a", "b"], "v": [1, 2]}',
  '{"columns": ["k", "v"], "index": [0, 1], "data": [["a", 1], ["b", 2]]}',
])('the layout %j', async (content) => {
  const { types, rows } = await read(write('e.json', content));
  expect([types, rows]).toEqual([
    { k: 'string', v: 'int' },
    [
      ['a', 1],
      ['b', 2],
    ],
  ]);
});

test('one event that holds a list of objects is one row', async () => {
  expect((await read(write('e.json', '{"at": "2024-05-01", "items": [{"a": 1}, {"a": 2}]}'))).rows).toHaveLength(1);
});

test('values equal those of JSON.parse, wherever splits fall', async () => {
  const random = seeded(2);
  const text = (): string => ['},{', '\n{', '"', '\\', 'é', ']'].filter(() => random() < 0.4).join('x');
  const objects = Array.from({ length: 300 }, (_, id) => ({
    id,
    text: text(),
    list: [{ a: text() }, { a: text() }],
    ...(id > 250 && { late: random() }),
  }));
  const expected = objects.map(({ id, text, list, late }) => [id, text, list.map(({ a }) => [a]), late ?? null]);
  const layouts = [
    JSON.stringify(objects),
    JSON.stringify(objects, null, 1),
    objects.map((o) => JSON.stringify(o)).join('\n'),
  ];
  for (const content of layouts) {
    for (const splitBytes of [301, undefined])
      expect((await read(write('e.json', content), { splitBytes })).rows).toEqual(expected);
  }
});

test('a bad line is named, and can be skipped without leaving a column behind', async () => {
  const good = '{"k": 1, "at": "2024-05-01"}';
  const path = write('e.jsonl', [good, '{"k": 1, "odd": "a\\nb", "at": ', good, '7', good].join('\n'));
  expect(await refusal(read(path))).toMatch(/line 2: this is not valid JSON/);
  const { types, rows, rejected } = await events(path, {}, { skipBadRows: true });
  expect([Object.keys(types), rows.length, rejected.map(({ line }) => line)]).toEqual([['k', 'at'], 3, [2, 4]]);
});

test.each([
  ['[{"a": 1},\n{"a": 2}', /never closed/],
  ['[{"a": 1},\n{"a": 02}]', /line 2: this is not valid JSON/],
  ['[1, 2]', /not a JSON object/],
  [`{"a": 1}\n{"a": ${'['.repeat(64)}${']'.repeat(64)}}`, /line 2: .*64 deep/],
  [`{${Array.from({ length: 10_001 }, (_, i) => `"c${i}": 1`).join()}}`, /10,000 columns/],
])('what cannot be read is refused (%#)', async (content, cause) => {
  expect(await refusal(read(write('e.json', content)))).toMatch(cause);
});
