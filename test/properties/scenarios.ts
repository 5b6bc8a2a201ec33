/** Generates spines and sources that are full of ties, nulls and duplicates, with events on the edges of windows. */
import fc from 'fast-check';
import { DAY, HOUR, MINUTE } from '../oracle/calendar.ts';
import { Instant } from '../oracle/values.ts';
import { edgesOf } from '../oracle/windows.ts';
import { allWindows, features, maybe } from './features.ts';
import { microsOf } from './spelling.ts';

/** Moments at which calendars go wrong, each with a zone in which they do. */
export const SETTINGS = [
  ['1970-01-01T00:00:00Z', 'America/New_York'], // Times change sign.
  ['1968-02-29T18:30:00Z', 'Asia/Kolkata'], // A leap day before the epoch, at a half-hour offset.
  ['2024-03-31T01:00:00Z', 'Europe/Paris'], // An hour is skipped.
  ['2024-10-27T01:00:00Z', 'Europe/Paris'], // An hour is repeated.
  ['2017-10-01T04:00:00Z', 'America/Asuncion'], // The midnight that starts a month is skipped.
  ['2020-11-01T05:00:00Z', 'America/Havana'], // The midnight that starts a month is repeated.
  ['2018-02-18T02:00:00Z', 'America/Sao_Paulo'], // The last hour of a day is repeated.
  ['2011-12-30T10:00:00Z', 'Pacific/Apia'], // A whole day is skipped.
  ['2023-12-31T18:15:00Z', 'Asia/Kathmandu'], // A year starts on a Monday, at a 45-minute offset.
  ['2250-01-01T00:00:00Z', 'Asia/Tokyo'], // Microseconds are close to 2^53.
].map(([time, zone]) => ({ anchor: microsOf(time), zone }));

const nullable = (arbitrary) => fc.option(arbitrary, { freq: 5 });
const oneOrNull = (...values) => nullable(fc.constantFrom(...values));
export const exactly = (length, arbitrary) => fc.array(arbitrary, { minLength: length, maxLength: length });

const nudges = fc.constantFrom(-1, 0, 0, 1);
const smallIntegers = nullable(fc.bigInt(-3n, 4n));
// U+FF5E sorts after an emoji by UTF-16 unit, and before it by code point.
const texts = oneOrNull('a', 'b', 'B', 'ab', '', 'é', '\uff5e', '😀');

const VALUES = {
  shop: oneOrNull('north', 'south'),
  region: fc.constantFrom(1n, 1n, 1n, 2n),
  rank: nullable(fc.bigInt(-1n, 2n)),
  small: smallIntegers,
  // Neighbours that a float cannot tell apart, but too small for a few hundred of them to overflow.
  big: oneOrNull(2n ** 53n, 2n ** 53n + 1n, -(2n ** 53n) - 1n, 2n ** 54n + 3n, 1n, -1n),
  real: nullable(fc.integer({ min: -50, max: 50 }).map((tenths) => tenths / 10)),
  wild: oneOrNull(0.1, 0.1, 0.2, -0.7, 1, 2.5, 0, 1e-9, 1e18, -1e18, Infinity, -Infinity, NaN),
  flag: nullable(fc.boolean()),
  text: texts,
  moment: oneOrNull(...[-DAY - 1, -1, 0, 1, 2, 19_000 * DAY + 7].map((micros) => new Instant(micros))),
  list: nullable(fc.array(smallIntegers, { maxLength: 3 })),
  words: nullable(fc.array(texts, { maxLength: 2 })),
};

/** Stated, since a small batch may hold only nulls or whole numbers in a column. */
const TYPES = {
  shop: 'string',
  rank: 'int',
  small: 'int',
  big: 'int',
  real: 'float',
  wild: 'float',
  flag: 'bool',
  text: 'string',
  moment: 'time',
  known: 'time',
};

function timesNear(anchor) {
  const stride = fc.constantFrom(0, MINUTE, 30 * MINUTE, HOUR, 7 * HOUR, DAY, 4 * DAY);
  return fc.tuple(stride, fc.integer({ min: -3, max: 3 }), nudges).map(([size, n, nudge]) => anchor + size * n + nudge);
}

/** Ends with the awkward rows: a duplicate, an unknown entity, a null entity and a null time. */
export function spines(anchor, length) {
  const row = fc.record({
    user: fc.constantFrom('ann', 'ann', 'bob'),
    region: VALUES.region,
    shop: fc.constantFrom('north', 'south'),
    at: timesNear(anchor).map((micros) => new Instant(micros)),
  });
  return exactly(length, row).map((rows) => [
    ...rows,
    rows[0],
    { ...rows[1], user: 'nobody', shop: 'nowhere' },
    { ...rows[2], user: null, shop: null },
    { ...rows[3], at: null },
  ]);
}

export const momentsOf = (spine) => spine.filter(({ at }) => at !== null).map(({ at }) => at.micros);

/** On, or a microsecond either side of, an edge that one of the windows has at one of the moments. */
function timesOnEdges(moments, windows) {
  return fc
    .tuple(fc.constantFrom(...moments), fc.constantFrom(...windows), fc.nat(3), nudges)
    .map(([t, window, pick, nudge]) => {
      const { start, end } = edgesOf(window, t);
      const gap = window.kind === 'session' ? window.length : 0;
      const older = Number.isFinite(start) ? start : end - gap;
      return [end, older, older - gap, t][pick] + nudge;
    });
}

export function events(spine, windows) {
  const moments = momentsOf(spine);
  const onSpine = fc.tuple(fc.constantFrom(...moments), nudges).map(([t, nudge]) => t + nudge);
  const delays = fc.constantFrom(0, 0, 1, -1, MINUTE, HOUR, -HOUR, 2 * DAY);
  const row = fc.record({ user: fc.constantFrom('ann', 'ann', 'ann', 'bob', 'cat'), ...VALUES });
  return fc
    .tuple(row, timesOnEdges(moments, windows), delays, maybe(onSpine, 3), fc.nat(11))
    .map(([values, time, delay, known, chance]) => ({
      ...values,
      at: new Instant(time),
      known: chance === 0 ? null : new Instant(known ?? time + delay),
    }));
}

/** `roles` may fix `entity`, `subsort` or `knownAt`. Rows come in no order of time, and a few come twice. */
export function sources(spine, windows, length, roles) {
  return fc
    .record({
      rows: exactly(length, events(spine, windows)),
      subsort: maybe(fc.constantFrom('rank', 'rank', 'text')),
      knownAt: maybe(fc.constant('known')),
    })
    .map(({ rows, ...drawn }) => {
      const numbered = rows.map((row, index) => ({ ...row, serial: BigInt(index) }));
      const twice = numbered.slice(0, length / 10);
      return { rows: [...numbered, ...twice], entity: ['user'], time: 'at', types: TYPES, ...drawn, ...roles };
    });
}

/** Two sources, and features that share a few windows so that events can crowd their edges. */
export function scenarios({ featureCount, windowCount = 10, windowsIn = allWindows }) {
  return fc.constantFrom(...SETTINGS).chain(({ anchor, zone }) => {
    const entities = fc.constantFrom(['user'], ['user'], ['user', 'region'], ['region']);
    return fc
      .tuple(spines(anchor, 12), exactly(windowCount, windowsIn(zone)), entities)
      .chain(([spine, windows, entity]) =>
        fc.record({
          spine: fc.constant(spine),
          windows: fc.constant(windows),
          sources: fc.record({
            sale: sources(spine, windows, 70, { entity }),
            visit: entities.chain((other) => sources(spine, windows, 20, { entity: other })),
          }),
          features: exactly(featureCount, features(windows, zone, ['sale', 'visit'])),
          completeUntil: maybe(timesOnEdges(momentsOf(spine), windows).map((micros) => new Instant(micros))),
        }),
      );
  });
}
