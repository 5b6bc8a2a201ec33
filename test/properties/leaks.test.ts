/** These compare the product with itself, so they find a leak even if the oracle has the same one. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pastWindows } from './features.ts';
import { answersTo, check, expectOracle } from './harness.ts';
import { events, exactly, momentsOf, scenarios } from './scenarios.ts';
import { featureText } from './spelling.ts';

const rewrites = scenarios({ featureCount: 80, windowsIn: pastWindows }).chain((scenario) =>
  fc.record({
    scenario: fc.constant(scenario),
    t: fc.constantFrom(...momentsOf(scenario.spine)),
    others: exactly(80, events(scenario.spine, scenario.windows)),
    fates: exactly(80, fc.constantFrom('keep', 'change', 'delete')),
  }),
);

/** Changes, deletes and adds events whose time, or whose known-at, `isFuture`. */
function withOtherFuture(source, isFuture, others, fates) {
  const isHidden = ({ at, known }) => isFuture(at.micros) || (source.knownAt && (!known || isFuture(known.micros)));
  const rewritten = source.rows.flatMap((row, index) => {
    if (!isHidden(row) || fates[index] === 'keep') return [row];
    return fates[index] === 'delete' ? [] : [{ ...row, ...others[index], at: row.at, known: row.known }];
  });
  const added = others.filter(isHidden).map((row) => ({ ...row, serial: -1n }));
  return { ...source, rows: [...added.slice(0, 10), ...rewritten, ...added.slice(10)] };
}

/**
 * Late events are added up in an order that depends on how many events there are, future ones included. Such floats are
 * held to the oracle's answer for the unchanged events, within rounding; all else must be identical.
 */
function mayRoundDifferently({ source, name, argument }, sources) {
  const addsFloats = /^(SUM|AVG)$/.test(name) && /\.(real|wild)$/.test(argument.text);
  return sources[source].knownAt && (addsFloats || /^(VARIANCE|STDDEV)/.test(name));
}

test.for([
  ['at or after t changes no feature at t', false],
  ['after t changes no INCLUSIVE feature at t', true],
])('what happens or becomes known %s', ([, inclusive]) =>
  check(rewrites, 5, async ({ scenario, t, others, fates }) => {
    const isFuture = (time) => (inclusive ? time > t : time >= t);
    const features = scenario.features.map((feature) => ({ ...feature, window: { ...feature.window, inclusive } }));
    const sources = Object.fromEntries(
      Object.entries(scenario.sources).map(([name, source]) => [
        name,
        withOtherFuture(source, isFuture, others, fates),
      ]),
    );
    const before = await answersTo({ ...scenario, features });
    const after = await answersTo({ ...scenario, features, sources });
    const past = [...scenario.spine.keys()].filter((index) => !(scenario.spine[index].at?.micros > t));
    expectOracle({ ...scenario, features }, after, past);
    features.forEach((feature, number) => {
      if (mayRoundDifferently(feature, sources)) return;
      const cells = (rows) => past.map((index) => rows[index][`f${number}`]);
      expect(cells(after), featureText(feature)).toEqual(cells(before));
    });
  }),
);
