import { Writable } from 'node:stream';
import { expect, test } from 'vitest';
import { AGGREGATORS } from '../../lib/engine/windows/aggregators.ts';
import { AGGREGATES, EXAMPLE_PARAMETERS, EXAMPLE_VALUES } from '../../lib/language/aggregates.ts';
import { FUNCTION_GROUPS, FUNCTION_NAMES } from '../../lib/language/catalog.ts';
import { referencePage } from '../../lib/language/reference.ts';
import { workspace } from '../support/project.ts';

/** The text of the one feature in each row of JSON Lines output. */
async function spelled(request) {
  let text = '';
  const out = new Writable({ write: (chunk, _, done) => done(void (text += chunk)) });
  await workspace().hindcast.writeFeatures(request, { out, format: 'jsonl' });
  return [...text.matchAll(/"result":(.*)\}$/gm)].map((match) => match[1]);
}

const definitions = [...FUNCTION_GROUPS.values()].flat();

test.each(definitions.flatMap(({ examples }) => examples))('%s gives %s', async (expression, result) => {
  expect(await spelled({ spine: [{ at: '2024-05-01' }], features: { result: expression } })).toEqual([result]);
});

test.each(AGGREGATES)('$name gives its example', async ({ name, parameter, example }) => {
  const data = EXAMPLE_VALUES.map((v, index) => ({ k: 'a', at: `2024-05-01T0${index}:00Z`, v }));
  const result = `${name}(e.v${parameter ? `, ${EXAMPLE_PARAMETERS[parameter]}` : ''}) OVER 1d`;
  const spine = ['2024-05-01T12:00Z', '2024-06-01T12:00Z'].map((at) => ({ k: 'a', at }));
  expect(await spelled({ spine, events: { e: data }, entity: 'k', features: { result } })).toEqual(example);
});

test('every name is declared once, and every function has an example', () => {
  const names = [...definitions, ...AGGREGATES].flatMap(({ name, aliases = [] }) => [name, ...aliases]);
  expect(new Set(names).size).toBe(names.length);
  expect(names).toEqual(expect.arrayContaining([...FUNCTION_NAMES]));
  expect(definitions.filter(({ examples }) => examples.length === 0)).toEqual([]);
  expect(Object.keys(AGGREGATORS).sort()).toEqual(AGGREGATES.map(({ name }) => name).sort());
});

test('docs/functions.md is up to date (npm run docs rewrites it)', async () => {
  await expect(referencePage()).toMatchFileSnapshot('../../docs/functions.md');
});
