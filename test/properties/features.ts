/** Generates windows and features over the sources that scenarios.ts makes. */
import fc from 'fast-check';
import { AGGREGATE_NAMES, POSITIONAL } from '../oracle/aggregates.ts';
import { DAY, HOUR, MINUTE, SECOND, WEEK } from '../oracle/calendar.ts';
import { compare } from '../oracle/values.ts';
import { featureText } from './spelling.ts';

export const CALENDAR_UNITS = ['MINUTE', 'HOUR', 'DAY', 'WEEK', 'MONTH', 'YEAR'];

export const maybe = (arbitrary, oneIn = 2) =>
  fc.oneof({ arbitrary, weight: 1 }, { arbitrary: fc.constant(undefined), weight: oneIn - 1 });

/** Some divide a day and some do not, which tells rounding from the epoch apart from rounding within the day. */
export const lengths = fc.constantFrom(1, 1000, 90 * SECOND, 30 * MINUTE, HOUR, 7 * HOUR, DAY, 3 * DAY, WEEK, 10 * DAY);
export const steps = fc.constantFrom(1000, 100 * SECOND, 7 * MINUTE, HOUR, 5 * HOUR + SECOND, DAY, 2 * DAY);
export const weeks = fc.constantFrom(WEEK, 2 * WEEK);
export const counts = fc.constantFrom(1, 2, 3, 5, 20);

const kind = (name, fields) => fc.record({ kind: fc.constant(name), ...fields });

export function pastWindows(zone) {
  const rounding = fc.oneof(steps, steps, weeks);
  const modifiers = { inclusive: fc.boolean(), offset: maybe(lengths, 3), every: maybe(rounding, 4) };
  return fc.oneof(
    kind('duration', { length: lengths, hop: maybe(rounding, 3), ...modifiers }),
    kind('all', modifiers),
    kind('events', { count: counts, ...modifiers }),
    kind('since', { unit: fc.constantFrom(...CALENDAR_UNITS), zone: maybe(fc.constant(zone)), ...modifiers }),
    kind('session', { length: lengths, ...modifiers }),
  );
}

export function allWindows(zone) {
  const next = kind('next', { length: lengths, inclusive: fc.boolean() });
  return fc.oneof({ arbitrary: pastWindows(zone), weight: 6 }, { arbitrary: next, weight: 1 });
}

export const column = (source, name) => ({ text: `${source}.${name}`, of: (row) => row[name] });

/** The argument of `COUNT(source)`. */
export const wholeEvent = (source) => ({ text: source, of: () => true });

const ARITHMETIC = /^(SUM|AVG|VARIANCE|STDDEV)/;
const NUMBERS = ['small', 'big', 'real', 'wild', 'flag', 'list'];
const OTHERS = ['text', 'moment', 'at', 'words'];

export function parametersOf(name) {
  if (name.endsWith('_K')) return fc.constantFrom(1, 2, 3, 50);
  return name.endsWith('PERCENTILE') ? fc.constantFrom(0, 0.1, 0.25, 0.5, 0.9, 1) : fc.constant(undefined);
}

function conditions(source) {
  const test = (name, text, holds) => ({
    text: `${source}.${name} ${text}`,
    of: (row) => (row[name] === null ? null : holds(row[name])),
  });
  return fc.constantFrom(
    column(source, 'flag'),
    test('small', '> 0', (value) => value > 0n),
    test('small', '> 99', () => false),
    test('text', "<> 'a'", (value) => value !== 'a'),
    test('wild', '>= 1', (value) => compare(value, 1) >= 0),
    { text: `${source}.small IS NULL`, of: (row) => row.small === null },
  );
}

/** Only aggregates with exact results, since the outer one may count or group by them. */
function innerAggregates(zone, sources, depth) {
  const inner = fc.constantFrom(...sources).chain((source) =>
    fc.record({
      source: fc.constant(source),
      name: fc.constantFrom('COUNT', 'SUM', 'MAX', 'LAST', 'COUNT_DISTINCT'),
      argument:
        depth > 1
          ? fc.oneof(fc.constant(column(source, 'small')), innerAggregates(zone, sources, depth - 1))
          : fc.constant(column(source, 'small')),
      where: maybe(conditions(source), 4),
      window: pastWindows(zone),
      per: maybe(fc.constantFrom(['shop'], []), 4),
    }),
  );
  return inner.map((feature) => ({ feature }));
}

/** An aggregate of another source is added to a column of the outer one, since something must name that source. */
export function nested(source, { feature }) {
  const inner = feature.argument.feature ? { ...feature, argument: nested(feature.source, feature.argument) } : feature;
  const answers = new WeakMap();
  return {
    text: (inner.source === source ? '' : `${source}.serial * 0 + `) + featureText(inner),
    of(row, oracle) {
      // Each level of nesting would otherwise multiply the oracle's time by the number of events.
      if (!answers.has(oracle)) answers.set(oracle, new Map());
      const known = answers.get(oracle);
      if (!known.has(row)) known.set(row, oracle.valueOf(inner, row, row.at));
      return known.get(row);
    },
  };
}

/** Any aggregate of any type that it takes, with any of WHERE, BY, RESPECT NULLS, PER and nesting. */
export function features(windows, zone, sources) {
  const forms = sources.flatMap((source) => {
    const inner = innerAggregates(zone, sources, 2).map((found) => nested(source, found));
    const columns = (names) => fc.constantFrom(...names.map((name) => column(source, name)));
    const positive = inner.map(({ text, of }) => ({ text: `${text} > 1`, of: (row, oracle) => of(row, oracle) > 1n }));
    return AGGREGATE_NAMES.map((name) => {
      const values = columns(ARITHMETIC.test(name) ? NUMBERS : [...NUMBERS, ...OTHERS]);
      const whole = name === 'COUNT' ? [fc.constant(wholeEvent(source))] : [];
      return fc.record({
        source: fc.constant(source),
        name: fc.constant(name),
        parameter: parametersOf(name),
        argument: fc.oneof(
          { arbitrary: values, weight: 7 },
          inner,
          ...whole.map((one) => ({ arbitrary: one, weight: 3 })),
        ),
        respectNulls: POSITIONAL.includes(name) ? fc.boolean() : fc.constant(false),
        where: maybe(fc.oneof({ arbitrary: conditions(source), weight: 7 }, positive), 3),
        by: maybe(columns(['small', 'text', 'flag', 'big', 'wild', 'moment']), 4),
        window: fc.constantFrom(...windows),
        per: maybe(fc.constantFrom(['shop'], [], ['shop', 'user'], ['region']), 3),
      });
    });
  });
  return fc.oneof(...forms);
}
