import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Oracle } from '../oracle/oracle.ts';
import { Instant, OVERFLOW } from '../oracle/values.ts';
import { column } from './features.ts';
import { answersTo, check, expectOracle } from './harness.ts';
import { exactly, scenarios } from './scenarios.ts';

test('any mix of types, WHERE, BY, RESPECT NULLS, PER, keys, subsort, known-at and nesting equals the oracle', () =>
  check(scenarios({ featureCount: 200 }), 8, async (scenario) => {
    expectOracle(scenario, await answersTo(scenario));
  }));

// Events that no window can reach are not read. Among many features, one would nearly always reach them all.
test('a feature asked for alone equals the oracle', () =>
  check(scenarios({ featureCount: 1, windowCount: 1 }), 60, async (scenario) => {
    expectOracle(scenario, await answersTo(scenario));
  }));

test('an integer sum is exact, and fails just when the sum of some window does not fit in 64 bits', async () => {
  const limit = 2n ** 63n;
  const amounts = fc.constantFrom(limit - 1n, -limit, limit / 2n, -limit / 2n, 1n, -1n, 0n);
  const times = fc.nat(8).map((micros) => new Instant(micros));
  const user = fc.constant('ann');
  const cases = fc.record({
    rows: exactly(6, fc.record({ user, at: times, known: times, amount: amounts })),
    spine: exactly(3, fc.record({ user, at: times })),
    knownAt: fc.constantFrom(undefined, 'known'),
    window: fc.constantFrom({ kind: 'duration', length: 3 }, { kind: 'events', count: 3 }, { kind: 'all' }),
  });
  const outcomes = new Set();
  await check(cases, 60, async ({ rows, spine, knownAt, window }) => {
    const feature = { source: 'sale', name: 'SUM', argument: column('sale', 'amount'), window };
    const sources = { sale: { rows, entity: ['user'], time: 'at', knownAt } };
    const scenario = { spine, sources, features: [feature] };
    const overflows = spine.some((row) => new Oracle(sources).valueOf(feature, row, row.at) === OVERFLOW);
    outcomes.add(overflows);
    if (overflows) await expect(answersTo(scenario)).rejects.toThrow(/overflow/i);
    else expectOracle(scenario, await answersTo(scenario));
  });
  expect(outcomes.size).toBe(2);
});
