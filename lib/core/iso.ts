/** Reads ISO 8601 times from bytes, with no allocation, since a text file may hold millions. */
import { narrow, type Integer } from './integers.ts';
import { daysFromCivil, daysInMonth, HOUR, joinDays, MINUTE, SECOND } from './time.ts';
import { fromWallClock, UTC, type Zone } from './zone.ts';

const [PLUS, COMMA, HYPHEN, DOT, COLON, SPACE] = [...'+,-.: '].map((character) => character.charCodeAt(0));
const [T, Z, U, C] = [...'tzuc'].map((character) => character.charCodeAt(0));
const LOWER = 32;

/** Two digits, or a large negative number. */
function pair(bytes: Uint8Array, at: number, end: number): number {
  const tens = bytes[at] - 48;
  const ones = bytes[at + 1] - 48;
  return at + 2 <= end && tens >>> 0 < 10 && ones >>> 0 < 10 ? tens * 10 + ones : -100_000;
}

/**
 * `2024-05-01`, then optionally `T` or a space and `09:30`, `:15`, a fraction, and `Z`, `UTC` or an offset. A time
 * with no offset is in `zone`. Digits past the microsecond are dropped. Gives undefined for any other text.
 */
export function readIsoTime(bytes: Uint8Array, start: number, end: number, zone: Zone): Integer | undefined {
  if (end - start < 10 || bytes[start + 4] !== HYPHEN || bytes[start + 7] !== HYPHEN) return undefined;
  const year = pair(bytes, start, end) * 100 + pair(bytes, start + 2, end);
  const month = pair(bytes, start + 5, end);
  const day = pair(bytes, start + 8, end);
  if (year < 0 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  const days = daysFromCivil(year, month, day);
  if (end - start === 10) return inZone(days, 0, zone);

  if ((bytes[start + 10] | LOWER) !== T && bytes[start + 10] !== SPACE) return undefined;
  const hour = pair(bytes, start + 11, end);
  const minute = pair(bytes, start + 14, end);
  if (hour < 0 || hour > 24 || minute < 0 || minute > 59 || bytes[start + 13] !== COLON) return undefined;
  let micros = hour * HOUR + minute * MINUTE;
  let at = start + 16;
  if (at < end && bytes[at] === COLON) {
    const second = pair(bytes, at + 1, end);
    if (second < 0 || second > 60) return undefined;
    micros += second * SECOND;
    at += 3;
    if (at + 1 < end && (bytes[at] === DOT || bytes[at] === COMMA)) {
      const first = ++at;
      for (let worth = 100_000; at < end && (bytes[at] - 48) >>> 0 < 10; at++, worth = (worth / 10) | 0) {
        micros += (bytes[at] - 48) * worth;
      }
      if (at === first) return undefined;
    }
  }
  if (hour === 24 && micros !== 24 * HOUR) return undefined;
  if (at === end) return inZone(days, micros, zone);
  const offset = readOffset(bytes, bytes[at] === SPACE ? at + 1 : at, end);
  return offset === undefined ? undefined : joinDays(days, micros - offset);
}

function readOffset(bytes: Uint8Array, at: number, end: number): number | undefined {
  const length = end - at;
  if (length === 1) return (bytes[at] | LOWER) === Z ? 0 : undefined;
  if (bytes[at] !== PLUS && bytes[at] !== HYPHEN) {
    const named = (bytes[at] | LOWER) === U && (bytes[at + 1] | LOWER) === T && (bytes[at + 2] | LOWER) === C;
    return length === 3 && named ? 0 : undefined;
  }
  if (length !== 3 && length !== 5 && !(length === 6 && bytes[at + 3] === COLON)) return undefined;
  const hours = pair(bytes, at + 1, end);
  const minutes = length === 3 ? 0 : pair(bytes, end - 2, end);
  if (hours < 0 || hours > 23 || minutes < 0 || minutes > 59) return undefined;
  return (bytes[at] === PLUS ? 1 : -1) * (hours * HOUR + minutes * MINUTE);
}

function inZone(days: number, micros: number, zone: Zone): Integer {
  return localize(joinDays(days, micros), zone);
}

/** `fromWallClock` for a time of any year. */
export function localize(wall: Integer, zone: Zone): Integer {
  if (zone === UTC) return wall;
  if (typeof wall === 'number' && Math.abs(wall) < 9e15) return fromWallClock(wall, zone);
  const seconds = Math.floor(Number(wall) / SECOND) * SECOND;
  const offset = Math.round((seconds - fromWallClock(seconds, zone)) / SECOND) * SECOND;
  return narrow(BigInt(wall) - BigInt(offset));
}

export function parseIsoTime(text: string, zone: Zone = UTC): Integer | undefined {
  const bytes = Buffer.from(text.trim());
  return readIsoTime(bytes, 0, bytes.length, zone);
}
