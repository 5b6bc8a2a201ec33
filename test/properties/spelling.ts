/** Writes the oracle's features and values as a user would give them to the product. */
import { DAY, HOUR, MINUTE, roundDown, SECOND, WEEK } from '../oracle/calendar.ts';
import { Instant } from '../oracle/values.ts';

const UNITS = Object.entries({ w: WEEK, d: DAY, h: HOUR, m: MINUTE, s: SECOND, ms: 1000, us: 1 });

function durationText(micros) {
  const [unit, size] = UNITS.find(([, size]) => micros % size === 0);
  return `${micros / size}${unit}`;
}

const KINDS = {
  duration: ({ length }) => durationText(length),
  all: () => 'ALL',
  events: ({ count }) => `${count} EVENTS`,
  since: ({ unit, zone }) => `SINCE ${unit}${zone ? ` IN '${zone}'` : ''}`,
  session: ({ length }) => `SESSION ${durationText(length)}`,
  next: ({ length }) => `NEXT ${durationText(length)}`,
};

const words = (...parts) => parts.filter(Boolean).join(' ');

export function featureText({ name, parameter, respectNulls, argument, where, by, window, per }) {
  const inside = words(
    words(argument.text, respectNulls && 'RESPECT NULLS') + (parameter === undefined ? '' : `, ${parameter}`),
    where && `WHERE ${where.text}`,
  );
  return words(
    `${name}(${inside})`,
    by && `BY ${by.text}`,
    `OVER ${KINDS[window.kind](window)}`,
    window.inclusive && 'INCLUSIVE',
    window.offset && `OFFSET ${durationText(window.offset)}`,
    window.hop && `HOP ${durationText(window.hop)}`,
    window.every && `EVERY ${durationText(window.every)}`,
    per && `PER (${per.join(', ')})`,
  );
}

export function timeText(micros) {
  const second = roundDown(micros, SECOND);
  return `${new Date(second / 1000).toISOString().slice(0, 19)}.${String(micros - second).padStart(6, '0')}Z`;
}

/** The inverse of `timeText`, for any number of decimals. */
export function microsOf(text) {
  const [, whole, fraction = ''] = /^(.{19})(?:\.(\d+))?Z$/.exec(text);
  return Date.parse(`${whole}Z`) * 1000 + Number(fraction.padEnd(6, '0'));
}

export const plain = (value) => (value instanceof Instant ? timeText(value.micros) : value);

export const plainRow = (row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, plain(value)]));
