/** Enough rows to be split among shards, sections and threads, with a key that holds a quarter of them. */
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, WEEK } from '../oracle/calendar.ts';
import { Instant } from '../oracle/values.ts';
import { column, nested, wholeEvent } from './features.ts';
import { expectOracle, inFolder, open, optionsOf, requestOf } from './harness.ts';
import { microsOf, plain } from './spelling.ts';

/** Park and Miller's generator, since fast-check is slow at this size. */
let state = 1;
const below = (limit) => (state = (state * 48_271) % 2_147_483_647) % limit;

const START = microsOf('2024-03-15T00:00:00Z');

/** Whole minutes, give or take a microsecond, so that ties and edges are common. */
const keysAndTime = () => ({
  user: below(4) === 0 ? 'hot' : `user${below(3000)}`,
  shop: `shop${below(200)}`,
  at: new Instant(START + below(30 * 24 * 60) * MINUTE + [-1, 0, 0, 1][below(4)]),
});

const sales = Array.from({ length: 170_000 }, (_, index) => ({
  ...keysAndTime(),
  serial: BigInt(index),
  small: below(10) === 0 ? null : BigInt(below(7)),
  real: below(1000) / 10,
}));

const visits = Array.from({ length: 30_000 }, (_, index) => {
  const row = keysAndTime();
  return { ...row, serial: BigInt(index), known: new Instant(row.at.micros + below(600) * MINUTE) };
});

const spine = Array.from({ length: 100_000 }, keysAndTime);

const over = (source, name, argument, window, rest) => ({
  source,
  name,
  argument: typeof argument === 'string' ? column(source, argument) : argument,
  window,
  ...rest,
});
const last = (length, modifiers) => ({ kind: 'duration', length, ...modifiers });
const latest = (count) => ({ kind: 'events', count });
const inner = (source) => nested('sale', { feature: over(source, 'COUNT', wholeEvent(source), last(HOUR)) });

const scenario = {
  spine,
  sources: {
    sale: { rows: sales, entity: ['user'], time: 'at' },
    visit: { rows: visits, entity: ['user'], time: 'at', knownAt: 'known' },
  },
  features: [
    over('sale', 'COUNT', wholeEvent('sale'), { kind: 'all' }),
    over('sale', 'SUM', 'small', last(WEEK, { inclusive: true })),
    over('sale', 'AVG', 'real', last(3 * DAY, { hop: HOUR })),
    over('sale', 'STDDEV', 'real', last(DAY, { offset: DAY })),
    over('sale', 'MEDIAN', 'real', last(DAY, { every: HOUR })),
    over('sale', 'MODE', 'small', { kind: 'since', unit: 'DAY', zone: 'Europe/Paris' }),
    over('sale', 'COUNT_DISTINCT', 'shop', last(2 * HOUR)),
    over('sale', 'FIRST', 'serial', { kind: 'session', length: 3 * MINUTE }),
    over('sale', 'LAST_K', 'serial', latest(5), { parameter: 3 }),
    over('sale', 'MAX', 'real', latest(3), { by: column('sale', 'small') }),
    over('sale', 'LAST', 'serial', last(DAY), { per: ['shop'] }),
    over('sale', 'FIRST', 'serial', latest(4), { per: [] }),
    over('sale', 'SUM', inner('sale'), latest(2)),
    over('sale', 'SUM', inner('visit'), latest(2)),
    over('visit', 'COUNT', wholeEvent('visit'), last(DAY)),
    over('visit', 'FIRST', 'serial', latest(4)),
    over('visit', 'MIN', 'serial', { kind: 'session', length: 15 * MINUTE }),
    over('visit', 'LAST', 'serial', { kind: 'all' }, { per: ['shop'] }),
    over('sale', 'COUNT', wholeEvent('sale'), { kind: 'next', length: 2 * DAY }),
  ],
};

/** Spread over the whole spine, both ends included. */
const sample = Array.from({ length: 17 }, (_, index) => Math.round((index * (spine.length - 1)) / 16));

/** Splits the rows among CSV files at these positions. */
async function saved(folder, name, rows, ...cuts) {
  const paths = [];
  for (const [index, from] of [0, ...cuts].entries()) {
    const lines = rows.slice(from, cuts[index]).map((row) => Object.values(row).map(plain).join());
    paths.push(join(folder, `${name}-${index}.csv`));
    await writeFile(paths[index], [Object.keys(rows[0]).join(), ...lines].join('\n'));
  }
  return paths;
}

test('a large request equals the oracle on two threads, from files and from a lake in the least memory', () =>
  inFolder(async (folder) => {
    const { sale, visit } = scenario.sources;
    const events = {
      sale: { data: await saved(folder, 'sale', sales, 90_000, 91_000, 150_000), ...optionsOf(sale) },
      visit: { data: await saved(folder, 'visit', visits, 10_000), ...optionsOf(visit) },
    };
    const request = { ...requestOf({ ...scenario, spine: [] }), spine: await saved(folder, 'spine', spine, 98_000) };
    const { rows } = await open(folder, { threads: 2 }).features({ ...request, events });
    expectOracle(scenario, rows, sample);

    const frugal = open(folder, { threads: 2, memory: '256MB' });
    for (const [name, { data, ...options }] of Object.entries(events)) await frugal.ingest(name, data, options);
    const fromLake = (await frugal.features(request)).rows;
    const differing = rows.findIndex((row, index) => !isDeepStrictEqual(row, fromLake[index]));
    expect(fromLake[differing]).toEqual(rows[differing]);
  }));
