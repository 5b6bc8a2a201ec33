/** Calendar fields are those of UTC, unless a zone is given. */
import { add, multiply, nearestInteger, subtract } from '../../core/arithmetic.ts';
import { fail, quoted } from '../../core/errors.ts';
import { floorDivide, floorMod, narrow, type Integer } from '../../core/integers.ts';
import { localize } from '../../core/iso.ts';
import { suggest } from '../../core/names.ts';
import * as time from '../../core/time.ts';
import { civilFromDays, DAY, daysFromCivil, HOUR, joinDays, MINUTE, SECOND, splitDays, WEEK } from '../../core/time.ts';
import { startOf, zoneNamed } from '../../core/zone.ts';
import { on, type FunctionDefinition } from '../signature.ts';

/** A fixed length, or a number of months. */
type Unit = { readonly length: number } | { readonly months: number };

const UNITS = new Map<string, Unit>([
  ['microsecond', { length: 1 }],
  ['millisecond', { length: time.MILLISECOND }],
  ['second', { length: SECOND }],
  ['minute', { length: MINUTE }],
  ['hour', { length: HOUR }],
  ['day', { length: DAY }],
  ['week', { length: WEEK }],
  ['month', { months: 1 }],
  ['quarter', { months: 3 }],
  ['year', { months: 12 }],
  ['decade', { months: 120 }],
  ['century', { months: 1200 }],
  ['millennium', { months: 12_000 }],
]);
const PLURALS = new Map(Object.entries({ centuries: 'century', millennia: 'millennium' }));

function unitNamed(name: string): Unit {
  const word = name.toLowerCase();
  const unit = UNITS.get(word) ?? UNITS.get(PLURALS.get(word) ?? word.replace(/s$/, ''));
  return unit ?? fail('value', `unknown unit ${quoted(name)}`, { hint: suggest(name, [...UNITS.keys()], 'units') });
}

const wallClock = (instant: Integer, zone: string): Integer => add(instant, zoneNamed(zone).offsetAt(Number(instant)));

function monthNumber(days: number): number {
  const { year, month } = civilFromDays(days);
  return year * 12 + month - 1;
}

const firstDayOf = (months: number): number => daysFromCivil(Math.floor(months / 12), floorMod(months, 12) + 1, 1);

/** Monday is 1. */
const weekday = (days: number): number => floorMod(days + 3, 7) + 1;

/** Which of the calendar's successive units holds this time. */
function ordinal(unit: Unit, instant: Integer): Integer {
  const [days] = splitDays(instant);
  if ('months' in unit) return Math.floor(monthNumber(days) / unit.months);
  if (unit.length === WEEK) return (days - weekday(days) + 4) / 7;
  if (typeof instant === 'bigint') return narrow(floorDivide(instant, BigInt(unit.length)));
  return Math.round((instant - floorMod(instant, unit.length)) / unit.length);
}

function truncate(name: string, instant: Integer, zone = 'UTC'): Integer {
  const unit = unitNamed(name);
  if ('length' in unit && (unit.length === HOUR || unit.length === MINUTE) && typeof instant === 'number') {
    return startOf(instant, unit.length === HOUR ? 'hour' : 'minute', zoneNamed(zone));
  }
  if ('length' in unit && unit.length < DAY) return multiply(ordinal(unit, instant), unit.length);
  const [days] = splitDays(wallClock(instant, zone));
  const first =
    'months' in unit
      ? firstDayOf(Math.floor(monthNumber(days) / unit.months) * unit.months)
      : days - (unit.length === WEEK ? weekday(days) - 1 : 0);
  return localize(joinDays(first, 0), zoneNamed(zone));
}

function shift(name: string, amount: Integer, instant: Integer): Integer {
  const unit = unitNamed(name);
  if ('length' in unit) return add(instant, multiply(amount, unit.length));
  if (Math.abs(Number(amount) * unit.months) > 1e7) fail('value', 'this time is out of range', { hint: 'add less' });
  const [days] = splitDays(instant);
  const months = monthNumber(days) + Number(amount) * unit.months;
  const day = Math.min(firstDayOf(months) + civilFromDays(days).day, firstDayOf(months + 1)) - 1;
  return add(instant, multiply(day - days, DAY));
}

function isoWeek(days: number): number {
  const thursday = days - weekday(days) + 4;
  return Math.floor((thursday - daysFromCivil(civilFromDays(thursday).year, 1, 1)) / 7) + 1;
}

const SAMPLE = "TIMESTAMP '2024-05-10 22:30:15'";

function part(
  name: string,
  summary: string,
  read: (days: number, micros: number) => number,
  result: string,
): FunctionDefinition {
  return {
    name,
    summary,
    literals: { 1: zoneNamed },
    signatures: [
      on('time, string? -> int', (instant: Integer, zone: string = 'UTC') =>
        read(...splitDays(wallClock(instant, zone))),
      ),
    ],
    examples: [[`${name}(${SAMPLE})`, result]],
  };
}

export const TIME_FUNCTIONS: readonly FunctionDefinition[] = [
  part(
    'YEAR',
    'The year. Like the fields below, it is in UTC unless a zone is given.',
    (days) => civilFromDays(days).year,
    '2024',
  ),
  part('QUARTER', 'From 1 to 4.', (days) => Math.ceil(civilFromDays(days).month / 3), '2'),
  part('MONTH', 'From 1 to 12.', (days) => civilFromDays(days).month, '5'),
  part('WEEK', 'The ISO 8601 week, from 1 to 53.', isoWeek, '19'),
  { ...part('DAY', 'The day of the month.', (days) => civilFromDays(days).day, '10'), aliases: ['DAY_OF_MONTH'] },
  part('DAY_OF_WEEK', 'From 1 for Monday to 7 for Sunday.', weekday, '5'),
  part('DAY_OF_YEAR', 'From 1 to 366.', (days) => days - daysFromCivil(civilFromDays(days).year, 1, 1) + 1, '131'),
  {
    ...part('HOUR', 'From 0 to 23.', (_, micros) => Math.floor(micros / HOUR), '22'),
    examples: [
      [`HOUR(${SAMPLE})`, '22'],
      [`HOUR(${SAMPLE}, 'Europe/Paris')`, '0'],
    ],
  },
  part('MINUTE', 'From 0 to 59.', (_, micros) => Math.floor(micros / MINUTE) % 60, '30'),
  part('SECOND', 'From 0 to 59.', (_, micros) => Math.floor(micros / SECOND) % 60, '15'),
  {
    name: 'DATE',
    summary: "The day's midnight, in UTC or a zone.",
    literals: { 1: zoneNamed },
    signatures: [on('time, string? -> time', (instant: Integer, zone?: string) => truncate('day', instant, zone))],
    examples: [[`DATE(${SAMPLE})`, '"2024-05-10T00:00:00Z"']],
  },
  {
    name: 'DATE_TRUNC',
    summary: `The start of the unit that holds a time, in UTC or a zone. Weeks start on Monday. The units are ${[...UNITS.keys()].join(', ')}, and their plurals.`,
    literals: { 0: unitNamed, 2: zoneNamed },
    signatures: [on('string, time, string? -> time', truncate)],
    examples: [
      [`DATE_TRUNC('week', ${SAMPLE})`, '"2024-05-06T00:00:00Z"'],
      [`DATE_TRUNC('month', ${SAMPLE}, 'Europe/Paris')`, '"2024-04-30T22:00:00Z"'],
    ],
  },
  {
    name: 'DATEDIFF',
    aliases: ['DATE_DIFF'],
    summary: "How many of a unit's boundaries, in UTC, lie between a start and an end. For elapsed time, subtract.",
    literals: { 0: unitNamed },
    signatures: [
      on('string, time, time -> int', (name: string, start: Integer, end: Integer) => {
        const unit = unitNamed(name);
        return subtract(ordinal(unit, end), ordinal(unit, start));
      }),
    ],
    examples: [
      ["DATEDIFF('days', '2022-01-01 23:59', '2022-01-02 00:00')", '1'],
      ["DATEDIFF('month', '2024-03-01', '2024-01-31')", '-2'],
    ],
  },
  {
    name: 'DATE_ADD',
    aliases: ['DATEADD'],
    summary: "Adds a number of units, in UTC. A day that the month lacks becomes the month's last.",
    literals: { 0: unitNamed },
    signatures: [on('string, int, time -> time', shift)],
    examples: [["DATE_ADD('month', 1, '2024-01-31')", '"2024-02-29T00:00:00Z"']],
  },
  {
    name: 'TO_UNIXTIME',
    aliases: ['EPOCH'],
    summary: 'Seconds since 1970.',
    signatures: [on('time -> float', (instant: Integer) => Number(instant) / SECOND)],
    examples: [["TO_UNIXTIME('1970-01-02')", '86400.0']],
  },
  {
    name: 'FROM_UNIXTIME',
    summary: 'The time at a number of seconds since 1970.',
    signatures: [
      on('int -> time', (seconds: Integer) => multiply(seconds, SECOND)),
      on('float -> time', (seconds: number) => nearestInteger(seconds * SECOND)),
    ],
    examples: [['FROM_UNIXTIME(1.5)', '"1970-01-01T00:00:01.500Z"']],
  },
];
