/**
 * Which events a window holds. A window is `{ kind, length, count, unit, zone, inclusive, offset, hop, every }`, where
 * `kind` is `duration`, `all`, `events`, `since`, `session` or `next`.
 */
import { roundDown, startOf } from './calendar.ts';

/** The times at a window's two edges. One that events delimit starts at -Infinity, and is cut short later. */
export function edgesOf(window, t) {
  if (window.kind === 'next') return { start: t, end: t + window.length };
  const shifted = t - (window.offset ?? 0);
  const end = window.every ? roundDown(shifted, window.every) : shifted;
  if (window.kind === 'since') return { start: startOf(end, window.unit, window.zone), end };
  if (window.kind !== 'duration') return { start: -Infinity, end };
  return { start: window.hop ? roundDown(end - window.length, window.hop) : end - window.length, end };
}

function isBetween(window, { start, end }, time) {
  if (!window.inclusive) return start <= time && time < end;
  if (window.kind === 'since' || window.hop) return start <= time && time <= end;
  return start < time && time <= end;
}

function isKnown(window, t, knownAt) {
  if (knownAt === undefined || window.kind === 'next') return true;
  return window.inclusive ? knownAt <= t : knownAt < t;
}

function sessionOf(events, end, gap) {
  let first = events.length;
  while (first > 0 && (events[first]?.time ?? end) - events[first - 1].time <= gap) first--;
  return events.slice(first);
}

/** `timeline` is `{ time, knownAt, row }` in order, and `meets` is the condition on a row. Gives rows, oldest first. */
export function rowsIn(window, t, timeline, meets) {
  const edges = edgesOf(window, t);
  const seen = timeline.filter(({ time, knownAt }) => isBetween(window, edges, time) && isKnown(window, t, knownAt));
  const run = window.kind === 'session' ? sessionOf(seen, edges.end, window.length) : seen;
  const rows = run.map(({ row }) => row).filter(meets);
  return window.kind === 'events' ? rows.slice(-window.count) : rows;
}
