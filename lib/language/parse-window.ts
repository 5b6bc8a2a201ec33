/** The part of an aggregate that follows OVER. */
import { DURATION_UNITS } from '../core/duration.ts';
import { quoted } from '../core/errors.ts';
import { DAY } from '../core/time.ts';
import { CALENDAR_UNITS, zoneNamed } from '../core/zone.ts';
import type { Cursor } from './cursor.ts';
import { located } from './located.ts';
import type { Extent, Window } from './window.ts';

const UNITS_HINT = 'write a number and us, ms, s, m, h, d or w, with no space: 30m, 7d';
const WINDOWS_HINT = 'a window is like 7d, ALL, 10 EVENTS, SINCE DAY, SESSION 30m or NEXT 7d';
const MAX_DURATION = 100_000 * DAY;

/** Microseconds. */
export function parseDuration(cursor: Cursor): number {
  const token = cursor.peek();
  if (token.kind !== 'duration') cursor.unexpected('a duration', UNITS_HINT);
  const [, whole, fraction, unit] = /^(\d*)\.?(\d*)(.*)$/.exec(cursor.next().text) as RegExpExecArray;
  // A capital M means months to many people, and minutes here would be a silent mistake.
  const size = unit === 'M' ? undefined : DURATION_UNITS.get(unit.toLowerCase());
  if (size === undefined) {
    const calendar = /^(M$|mo|y)/.test(unit) || /^(mo|y)/i.test(unit);
    const hint = calendar ? 'months and years vary in length: use days, as in 30d, or SINCE MONTH' : UNITS_HINT;
    cursor.fail(token, `unknown unit ${quoted(unit)}`, hint);
  }
  const [scaled, scale] = [BigInt(whole + fraction) * BigInt(size), 10n ** BigInt(fraction.length)];
  if (scaled % scale !== 0n) cursor.fail(token, 'a duration is a whole number of microseconds', 'round it');
  if (scaled / scale > MAX_DURATION) cursor.fail(token, 'a duration is at most 100000d', 'ALL has no limit', 'limit');
  return Number(scaled / scale);
}

function parseLength(cursor: Cursor): number {
  const token = cursor.peek();
  const length = parseDuration(cursor);
  return length > 0 ? length : cursor.fail(token, 'this duration must be longer than zero', 'the shortest is 1us');
}

function parseExtent(cursor: Cursor): Extent {
  const token = cursor.peek();
  if (token.kind === 'duration') return { kind: 'last', length: parseLength(cursor) };
  if (cursor.accept('ALL')) return { kind: 'all' };
  if (cursor.accept('SESSION')) return { kind: 'session', gap: parseLength(cursor) };
  if (cursor.accept('NEXT')) return { kind: 'next', length: parseLength(cursor) };
  if (cursor.accept('SINCE')) return parseSince(cursor);
  if (cursor.word() === '-') cursor.fail(token, 'a window cannot be negative', 'a label looks ahead with NEXT 7d');
  if (token.kind !== 'number') cursor.unexpected('a window', WINDOWS_HINT);
  cursor.next();
  if (!cursor.accept('EVENTS') && !cursor.accept('EVENT')) {
    const unit = /^[SMHDW](?!ONTH)/.exec(cursor.word())?.[0].toLowerCase() ?? 'd';
    const hint = `write ${token.text} EVENTS, or a duration with no space, such as ${token.text}${unit}`;
    cursor.fail(token, 'this number is not a window', hint);
  }
  const count = Number(token.text);
  if (!Number.isInteger(count) || count < 1 || count > 1e9) {
    cursor.fail(token, 'the number of events must be a whole number from 1 to 1,000,000,000', 'ALL has no limit');
  }
  return { kind: 'events', count };
}

function parseSince(cursor: Cursor): Extent {
  const unit = CALENDAR_UNITS.find((name) => cursor.accept(name.toUpperCase()));
  if (!unit) cursor.unexpected('MINUTE, HOUR, DAY, WEEK, MONTH or YEAR', "as in SINCE DAY IN 'Europe/Paris'");
  // IN followed by a bracket is the operator.
  if (cursor.word(1) === '(' || !cursor.accept('IN')) return { kind: 'since', unit, zone: 'UTC' };
  if (cursor.peek().kind !== 'string') cursor.unexpected('a time zone in quotes', "as in IN 'Europe/Paris'");
  const zone = cursor.next();
  located({ text: cursor.text, start: zone.start, end: zone.end }, () => zoneNamed(zone.text));
  return { kind: 'since', unit, zone: zone.text };
}

export function parseWindow(cursor: Cursor): Window {
  let window: Window = { extent: parseExtent(cursor), inclusive: false, offset: 0 };
  const seen = new Set<string>();
  for (let word; ['INCLUSIVE', 'OFFSET', 'HOP', 'EVERY'].includes((word = cursor.word())); seen.add(word)) {
    const token = cursor.next();
    const { extent } = window;
    if (seen.has(word)) cursor.fail(token, `${word} is given twice`, 'remove one');
    if (extent.kind === 'next' && word !== 'INCLUSIVE') {
      cursor.fail(token, `NEXT does not take ${word}`, 'its only modifier is INCLUSIVE');
    }
    if (word === 'INCLUSIVE') window = { ...window, inclusive: true };
    else if (word === 'EVERY') window = { ...window, every: parseLength(cursor) };
    else if (word === 'OFFSET') window = { ...window, offset: parseOffset(cursor) };
    else if (extent.kind === 'last') window = { ...window, extent: { ...extent, hop: parseLength(cursor) } };
    else cursor.fail(token, 'HOP takes only a duration window', 'as in OVER 7d HOP 1h');
  }
  return window;
}

function parseOffset(cursor: Cursor): number {
  const sign = cursor.peek();
  if (!cursor.accept('-')) return parseDuration(cursor);
  parseDuration(cursor);
  const hint = 'OFFSET 1d looks a day back; only a label may look ahead, with NEXT';
  return cursor.fail(cursor.since(sign), 'a negative OFFSET would see the future', hint, 'leak');
}
