import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AGGREGATE_NAMES } from '../oracle/aggregates.ts';
import { HOUR, SECOND } from '../oracle/calendar.ts';
import { Oracle } from '../oracle/oracle.ts';
import { Instant } from '../oracle/values.ts';
import { edgesOf } from '../oracle/windows.ts';
import { CALENDAR_UNITS, column, counts, lengths, parametersOf, steps, weeks, wholeEvent } from './features.ts';
import { answersTo, check, expectOracle } from './harness.ts';
import { exactly, SETTINGS, sources, spines } from './scenarios.ts';
import { featureText } from './spelling.ts';

const cross = (first, ...rest) =>
  rest.length === 0 ? first : first.flatMap((one) => cross(...rest).map((others) => ({ ...one, ...others })));

const each = (field, ...values) => values.map((value) => ({ [field]: value }));

function everyWindow({ length, gap, count, offset, hop, every, week }, zone) {
  const inclusive = each('inclusive', false, true);
  const kinds = [
    ...cross([{ kind: 'duration', length }], each('hop', undefined, hop, week)),
    { kind: 'all' },
    { kind: 'events', count },
    { kind: 'session', length: gap },
    ...cross([{ kind: 'since' }], each('unit', ...CALENDAR_UNITS), each('zone', undefined, zone)),
  ];
  return [
    ...cross(kinds, inclusive, each('offset', undefined, offset), each('every', undefined, every, week)),
    ...cross([{ kind: 'next', length }], inclusive),
  ];
}

const SIZES = {
  length: lengths,
  gap: lengths,
  count: counts,
  offset: lengths,
  hop: steps,
  every: steps,
  week: weeks,
};

const everyAggregate = fc
  .tuple(
    ...AGGREGATE_NAMES.map((name) =>
      fc.record({
        name: fc.constant(name),
        parameter: parametersOf(name),
        argument: fc.constantFrom('small', 'real').map((name) => column('sale', name)),
      }),
    ),
  )
  .map((aggregates) => [...aggregates, { name: 'COUNT', argument: wholeEvent('sale') }]);

/** An event in the last microsecond of each window, since chance alone leaves the narrowest ones empty. */
function fillers(spine, windows, rows) {
  const users = new Map();
  for (const window of windows) {
    for (const { user, at } of spine.slice(0, 10)) {
      const { start, end } = edgesOf(window, at.micros);
      if (start === end && !window.inclusive) continue;
      users.set(window.inclusive ? end : end - 1, user);
      break;
    }
  }
  return [...users].map(([time, user], index) => {
    const at = new Instant(time);
    return { ...rows[index], user, at, known: at, serial: BigInt(rows.length + index) };
  });
}

function crossProducts({ anchor, zone }, sizes, aggregates, roles) {
  return fc.tuple(sizes, spines(anchor, 10), aggregates).chain(([drawn, spine, chosen]) => {
    const windows = everyWindow(drawn, zone);
    const features = cross([{ source: 'sale' }], chosen, each('window', ...windows));
    return sources(spine, windows, 90, roles).map((sale) => {
      const rows = [...sale.rows, ...fillers(spine, windows, sale.rows)];
      return { spine, sources: { sale: { ...sale, rows } }, features };
    });
  });
}

/** A feature's text without its numbers and its zone. */
const shapeOf = (feature) =>
  featureText(feature)
    .replace(/\(sale\..*?\)/, '(x)')
    .replace(/(HOP|EVERY) \d+w/g, '$1 weeks')
    .replace(/ \d+[a-z]*| '.*'/g, '');

/** Spelled out apart from the generator, so that a gap in one shows against the other. */
function legalShapes() {
  const aggregates = `COUNT COUNT_DISTINCT APPROX_COUNT_DISTINCT SUM AVG MIN MAX FIRST LAST MODE VARIANCE STDDEV
    VARIANCE_POP STDDEV_POP MEDIAN PERCENTILE APPROX_PERCENTILE FIRST_K LAST_K TOP_K BOTTOM_K HISTOGRAM`;
  const join = (...choices) => choices.reduce((heads, tails) => heads.flatMap((head) => tails.map((t) => head + t)));
  const since = join([' SINCE '], ['MINUTE', 'HOUR', 'DAY', 'WEEK', 'MONTH', 'YEAR'], ['', ' IN']);
  const inclusive = ['', ' INCLUSIVE'];
  const offset = ['', ' OFFSET'];
  const every = ['', ' EVERY', ' EVERY weeks'];
  return join(
    [...join(aggregates.split(/\s+/), ['(x)']), 'COUNT(sale)'],
    [' OVER'],
    [
      ...join(inclusive, offset, ['', ' HOP', ' HOP weeks'], every),
      ...join([' ALL', ' EVENTS', ' SESSION', ...since], inclusive, offset, every),
      ...join([' NEXT'], inclusive),
    ],
  );
}

/** A tile of weeks ends at the very start of a minute, hour, day and week in UTC, and of a minute in any zone. */
const ALWAYS_EMPTY = /SINCE (MINUTE|MINUTE IN|HOUR|DAY|WEEK)( OFFSET)? EVERY weeks/;

const hasEvents = (oracle, spine, window) => {
  const count = { source: 'sale', name: 'COUNT', argument: wholeEvent('sale'), window };
  return spine.some((row) => oracle.valueOf(count, row, row.at) > 0n);
};

test.for([
  ['as events happen', undefined],
  ['as events become known', 'known'],
])('every aggregate, window and combination of modifiers equals the oracle %s', async ([, knownAt]) => {
  const covered = new Set();
  // Tiles of whole minutes would leave SINCE MINUTE empty.
  const sizes = fc.record({ ...SIZES, every: fc.constantFrom(100 * SECOND, 5 * HOUR + SECOND) });
  const scenarios = fc
    .constantFrom(...SETTINGS)
    .chain((setting) => crossProducts(setting, sizes, everyAggregate, { knownAt }));
  await check(scenarios, 2, async (scenario) => {
    expectOracle(scenario, await answersTo(scenario));
    // A window that could hold events but was empty at every row proves little, so it does not count as covered.
    const oracle = new Oracle(scenario.sources);
    const windows = [...new Set(scenario.features.map(({ window }) => window))];
    const filled = new Set(windows.filter((window) => hasEvents(oracle, scenario.spine, window)));
    for (const feature of scenario.features) {
      const shape = shapeOf(feature);
      if (filled.has(feature.window) || ALWAYS_EMPTY.test(shape)) covered.add(shape);
    }
  });
  expect(
    legalShapes()
      .filter((shape) => !covered.has(shape))
      .slice(0, 10),
  ).toEqual([]);
});

/** Lists a window's events. */
const CONTENTS = { name: 'FIRST_K', parameter: 1000, argument: column('sale', 'serial') };

test.for(SETTINGS)('every window holds the right events, in the right order, around a change in $zone', (setting) => {
  return check(crossProducts(setting, fc.record(SIZES), fc.constant([CONTENTS])), 2, async (scenario) => {
    expectOracle(scenario, await answersTo(scenario));
  });
});

// On so short a scale, the gaps between events, and the delays before they are known, also land on every limit.
test('every window holds the right events when all lengths are a few microseconds', () => {
  const span = fc.integer({ min: 1, max: 4 });
  const time = fc.integer({ min: -20, max: 20 }).map((micros) => new Instant(micros));
  const user = fc.constantFrom('ann', 'ann', 'bob');
  const cases = fc.record({
    sizes: fc.record({ length: span, gap: span, count: span, offset: span, hop: span, every: span, week: weeks }),
    spine: exactly(20, fc.record({ user, at: time })),
    events: exactly(40, fc.record({ user, at: time, delay: fc.integer({ min: -2, max: 6 }) })),
    knownAt: fc.constantFrom(undefined, 'known', 'known'),
  });
  return check(cases, 12, async ({ sizes, spine, events, knownAt }) => {
    const rows = events.map(({ user, at, delay }, index) => ({
      user,
      at,
      known: new Instant(at.micros + delay),
      serial: BigInt(index),
    }));
    const windows = everyWindow(sizes).filter(({ kind }) => kind !== 'since');
    const features = windows.map((window) => ({ source: 'sale', ...CONTENTS, window }));
    const scenario = { spine, sources: { sale: { rows, entity: ['user'], time: 'at', knownAt } }, features };
    expectOracle(scenario, await answersTo(scenario));
  });
});
