/** Instants as microseconds since 1970 in UTC, and the proleptic Gregorian calendar. */
import { floorDivide, floorMod, narrow, type Integer } from './integers.ts';

export const MILLISECOND = 1000;
export const SECOND = 1_000_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const isLeap = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);

export function daysInMonth(year: number, month: number): number {
  return DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + (month === 2 && isLeap(year) ? 1 : 0);
}

/** Days since 1970-01-01. */
export function daysFromCivil(year: number, month: number, day: number): number {
  const before = month > 2 ? year : year - 1;
  const leapDays = Math.floor(before / 4) - Math.floor(before / 100) + Math.floor(before / 400) - 477;
  return (year - 1970) * 365 + leapDays + DAYS_BEFORE_MONTH[month - 1] + day - 1;
}

export function civilFromDays(days: number): CivilDate {
  let year = 1970 + Math.floor(days / 365.2425) + 1;
  while (daysFromCivil(year, 1, 1) > days) year--;
  let month = Math.min(12, Math.floor((days - daysFromCivil(year, 1, 1)) / 29) + 1);
  while (daysFromCivil(year, month, 1) > days) month--;
  return { year, month, day: days - daysFromCivil(year, month, 1) + 1 };
}

/** Event and spine times lie in [FIRST_TIME, END_OF_TIME), where a double holds every microsecond. */
export const FIRST_TIME = daysFromCivil(1685, 1, 1) * DAY;
export const END_OF_TIME = daysFromCivil(2255, 1, 1) * DAY;

/** A day's number, and the microseconds since its midnight. */
export function splitDays(time: Integer): [days: number, micros: number] {
  if (typeof time === 'number') {
    const micros = floorMod(time, DAY);
    return [Math.round((time - micros) / DAY), micros];
  }
  const days = floorDivide(time, BigInt(DAY));
  return [Number(days), Number(time - days * BigInt(DAY))];
}

export function joinDays(days: number, micros: number): Integer {
  return Math.abs(days) < 100_000 ? days * DAY + micros : narrow(BigInt(days) * BigInt(DAY) + BigInt(micros));
}

/** Monday 5 January 1970. */
const FIRST_MONDAY = 4 * DAY;

/** Rounds down to a multiple of `step` from the epoch; whole weeks start on a Monday. */
export function roundDown(time: number, step: number): number {
  return time - floorMod(step % WEEK === 0 ? time - FIRST_MONDAY : time, step);
}

const pad = (value: number, width: number): string => String(value).padStart(width, '0');
const TWO_DIGITS = Array.from({ length: 60 }, (_, value) => pad(value, 2));

export function formatDate(days: number): string {
  const { year, month, day } = civilFromDays(days);
  const digits = year >= 0 && year <= 9999 ? pad(year, 4) : (year < 0 ? '-' : '+') + pad(Math.abs(year), 6);
  return `${digits}-${TWO_DIGITS[month]}-${TWO_DIGITS[day]}`;
}

/** `HH:MM:SS`, with three or six more digits if they are needed. */
export function formatTimeOfDay(micros: number): string {
  const seconds = Math.floor(micros / SECOND);
  const fraction = micros - seconds * SECOND;
  const clock = `${TWO_DIGITS[Math.floor(seconds / 3600)]}:${TWO_DIGITS[Math.floor(seconds / 60) % 60]}:${TWO_DIGITS[seconds % 60]}`;
  if (fraction === 0) return clock;
  return `${clock}.${fraction % 1000 === 0 ? pad(fraction / 1000, 3) : pad(fraction, 6)}`;
}

/** ISO 8601 in UTC. */
export function formatTime(time: Integer): string {
  const [days, micros] = splitDays(time);
  return `${formatDate(days)}T${formatTimeOfDay(micros)}Z`;
}
