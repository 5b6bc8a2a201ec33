/**
 * The commonest spellings of times, read with no string, object or boxed number made, since a file may hold millions.
 * Whatever these leave is read by the general code, which gives the same answers.
 */
import { daysFromCivil } from '../../core/time.ts';

/** What was read: nothing, a time with no zone, or one with a zone. */
export const [NO_TIME, WALL_TIME, INSTANT] = [0, 1, 2];

const FIRST_YEAR = 1700;
const MONTHS = 12 * 500;
let monthStarts: Int32Array | undefined;

/** Days since 1970; or a number below -1e6 if there is no such date in the five centuries that are tabled. */
function dayNumber(year: number, month: number, day: number): number {
  const starts = (monthStarts ??= tableOfMonths());
  const index = (year - FIRST_YEAR) * 12 + month - 1;
  if (month < 1 || month > 12 || index < 0 || index >= MONTHS || day < 1) return -2e6;
  return starts[index] + day <= starts[index + 1] ? starts[index] + day - 1 : -2e6;
}

function tableOfMonths(): Int32Array {
  return new Int32Array(MONTHS + 1).map((_, index) =>
    daysFromCivil(FIRST_YEAR + Math.floor(index / 12), (index % 12) + 1, 1),
  );
}

/** Two digits, or a large negative number. */
function pair(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - 48;
  const ones = bytes[at + 1] - 48;
  return tens >>> 0 < 10 && ones >>> 0 < 10 ? tens * 10 + ones : -100_000;
}

// Bytes are written as numbers below, because a bundler makes constants into variables, which are slower:
// 32 is a space, 43 +, 45 -, 46 a point, 47 /, 48 zero, 58 a colon, 84 T and 90 Z.

/** `2024-05-01`, then optionally `T09:30:15`, a fraction, and `Z`, `+02` or `+02:00`. Puts the time in `out[row]`. */
export function quickIso(bytes: Uint8Array, start: number, end: number, out: Float64Array, row: number): number {
  if (end - start < 10 || bytes[start + 4] !== 45 || bytes[start + 7] !== 45) return NO_TIME;
  const days = dayNumber(
    pair(bytes, start) * 100 + pair(bytes, start + 2),
    pair(bytes, start + 5),
    pair(bytes, start + 8),
  );
  if (days < -1e6) return NO_TIME;
  let seconds = 0;
  let micros = 0;
  let at = start + 10;
  if (at < end) {
    if (end - at < 9 || (bytes[at] !== 84 && bytes[at] !== 32) || bytes[at + 3] !== 58 || bytes[at + 6] !== 58)
      return NO_TIME;
    const hour = pair(bytes, at + 1);
    const minute = pair(bytes, at + 4);
    const second = pair(bytes, at + 7);
    if (hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59) return NO_TIME;
    seconds = hour * 3600 + minute * 60 + second;
    at += 9;
    if (at < end && bytes[at] === 46) {
      const first = ++at;
      for (let digit; at < end && (digit = bytes[at] - 48) >>> 0 < 10; at++)
        if (at - first < 6) micros = micros * 10 + digit;
      if (at === first) return NO_TIME;
      for (let places = at - first; places < 6; places++) micros *= 10;
    }
  }
  if (at < end && !(bytes[at] === 90 && at + 1 === end)) {
    const hours = end - at >= 3 && (bytes[at] === 43 || bytes[at] === 45) ? pair(bytes, at + 1) : -1;
    const minutes = end - at === 3 ? 0 : end - at === 6 && bytes[at + 3] === 58 ? pair(bytes, at + 4) : -1;
    if (hours >>> 0 > 23 || minutes >>> 0 > 59) return NO_TIME;
    seconds += (bytes[at] - 44) * (hours * 3600 + minutes * 60);
  }
  out[row] = (days * 86_400 + seconds) * 1e6 + micros;
  return at < end ? INSTANT : WALL_TIME;
}

/** Where `quickSpelled` leaves its answers, as times on the wall; NaN where the date cannot be read that way. */
export const spelledTimes = new Float64Array(2);
export const [DAY_FIRST, MONTH_FIRST] = [0, 1];

/**
 * `13.05.2024`, `5/13/2024` or `2024/05/13`, then optionally ` 9:30`, `:15` and ` PM`. Gives the byte between the
 * parts of a date whose year is last; 1 if the year is first; else 0.
 */
export function quickSpelled(bytes: Uint8Array, start: number, end: number): number {
  if (end - start < 8 || end - start > 22) return 0;
  let at = start;
  let first = 0;
  let second = 0;
  let third = 0;
  let digit;
  for (; at < start + 4 && (digit = bytes[at] - 48) >>> 0 < 10; at++) first = first * 10 + digit;
  const yearFirst = at - start === 4;
  const mark = bytes[at];
  if (at === start || at - start === 3 || mark < 45 || mark > 47) return 0;
  for (const stop = ++at + 2; at < stop && (digit = bytes[at] - 48) >>> 0 < 10; at++) second = second * 10 + digit;
  if (at >= end || bytes[at++] !== mark) return 0;
  const stop = Math.min(end, at + (yearFirst ? 2 : 4));
  for (; at < stop && (digit = bytes[at] - 48) >>> 0 < 10; at++) third = third * 10 + digit;
  const seconds = at === end ? 0 : quickClock(bytes, at, end);
  const dayFirst = yearFirst ? dayNumber(first, second, third) : dayNumber(third, second, first);
  const monthFirst = yearFirst ? dayFirst : dayNumber(third, first, second);
  if (seconds < 0 || (dayFirst < -1e6 && monthFirst < -1e6)) return 0;
  spelledTimes[0] = dayFirst < -1e6 ? NaN : (dayFirst * 86_400 + seconds) * 1e6;
  spelledTimes[1] = monthFirst < -1e6 ? NaN : (monthFirst * 86_400 + seconds) * 1e6;
  return yearFirst ? 1 : mark;
}

/** Seconds since midnight, or -1. */
function quickClock(bytes: Uint8Array, start: number, end: number): number {
  if (end - start < 5 || bytes[start] !== 32) return -1;
  let at = bytes[start + 2] === 58 ? start + 2 : start + 3;
  let hour = at === start + 2 ? bytes[start + 1] - 48 : pair(bytes, start + 1);
  if (bytes[at] !== 58 || at + 3 > end || (at === start + 2 && hour > 9)) return -1;
  const minute = pair(bytes, at + 1);
  at += 3;
  const hasSeconds = at + 3 <= end && bytes[at] === 58;
  const second = hasSeconds ? pair(bytes, at + 1) : 0;
  if (hasSeconds) at += 3;
  if (hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59) return -1;
  if (at < end) {
    const [am, pm] = [bytes[at + 1] === 65, bytes[at + 1] === 80];
    if (end - at !== 3 || bytes[at] !== 32 || !(am || pm) || bytes[at + 2] !== 77 || hour > 12) return -1;
    hour = (hour % 12) + (pm ? 12 : 0);
  }
  return hour * 3600 + minute * 60 + second;
}

const FIXED_CODES = 'YmdHMS';

/**
 * For a format of only `%Y %m %d %H %M %S` and punctuation: a reader of the times that are padded with zeros, which
 * puts the time on the wall in `out[row]`.
 */
export function quickFormat(
  format: string,
): ((bytes: Uint8Array, start: number, end: number, out: Float64Array, row: number) => boolean) | undefined {
  if (!/^(%[YmdHMS]|[-/.:T ])+$/.test(format) || !['%Y', '%m', '%d'].every((code) => format.includes(code)))
    return undefined;
  // Each code becomes as many control characters as it has digits, so positions in the template are those in a cell.
  const template = format
    .trim()
    .replace(/%(.)/g, (_, code: string) => String.fromCharCode(FIXED_CODES.indexOf(code)).repeat(code === 'Y' ? 4 : 2));
  const expected = Buffer.from(template);
  const [year, month, day, hour, minute, second] = [...FIXED_CODES].map((_, index) => expected.indexOf(index));
  const marks = Int32Array.from([...expected.keys()].filter((at) => expected[at] >= 32));
  return (bytes, start, end, out, row) => {
    if (end - start !== expected.length) return false;
    for (let i = 0; i < marks.length; i++) if (bytes[start + marks[i]] !== expected[marks[i]]) return false;
    const fullYear = pair(bytes, start + year) * 100 + pair(bytes, start + year + 2);
    const days = dayNumber(fullYear, pair(bytes, start + month), pair(bytes, start + day));
    const hours = hour < 0 ? 0 : pair(bytes, start + hour);
    const minutes = minute < 0 ? 0 : pair(bytes, start + minute);
    const seconds = second < 0 ? 0 : pair(bytes, start + second);
    out[row] = (days * 86_400 + hours * 3600 + minutes * 60 + seconds) * 1e6;
    return days > -1e6 && hours >>> 0 < 24 && minutes >>> 0 < 60 && seconds >>> 0 < 60;
  };
}
