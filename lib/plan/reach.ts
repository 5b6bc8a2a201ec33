/** Time pruning: which events a set of windows can hold, given the moments asked about. */
import { NO_TIME, spanning, type TimeRange } from '../core/stream.ts';
import { HOUR, roundDown } from '../core/time.ts';
import { startOf, zoneNamed } from '../core/zone.ts';
import type { Window } from '../language/window.ts';

/** A window's edge for a row at time t is `round(t + shift)`. */
export interface Edge {
  readonly shift: number;
  readonly round?: (time: number) => number;
}

export const edgeAt = ({ shift, round }: Edge, time: number): number => (round ? round(time + shift) : time + shift);

/** The moment at which a window is taken: the row's time, moved by OFFSET and then by EVERY. */
export function momentOf({ offset, every }: Window): Edge {
  return every === undefined ? { shift: -offset } : { shift: -offset, round: (time) => roundDown(time, every) };
}

/**
 * The first microsecond that a window can hold, and the first that it cannot. Where `EVENTS` and `SESSION` start
 * depends on the events, so it may be anywhere.
 */
export function edgesOf(window: Window): { from: Edge; to: Edge } {
  const { extent } = window;
  const moment = momentOf(window);
  const then = (step: (time: number) => number): Edge => ({ shift: 0, round: (time) => step(edgeAt(moment, time)) });
  const moved = (by: number): Edge => (moment.round ? then((time) => time + by) : { shift: moment.shift + by });
  const nudge = window.inclusive ? 1 : 0;
  const to = moved(nudge);
  switch (extent.kind) {
    case 'last': {
      const { length, hop } = extent;
      return { from: hop ? then((time) => roundDown(time - length, hop)) : moved(nudge - length), to };
    }
    case 'since': {
      const zone = zoneNamed(extent.zone);
      return { from: then((time) => startOf(time, extent.unit, zone)), to };
    }
    case 'next':
      return { from: to, to: moved(nudge + extent.length) };
    default:
      return { from: { shift: -Infinity }, to };
  }
}

export function reachOf(windows: readonly Window[], asked: TimeRange): TimeRange {
  if (asked.from >= asked.to) return NO_TIME;
  const reach = (window: Window): TimeRange => {
    const { from, to } = edgesOf(window);
    // Clocks that go back just after midnight return to the day before, so a later row can reach further back.
    const first =
      window.extent.kind === 'since'
        ? Math.min(edgeAt(from, asked.from), edgeAt(from, asked.from + HOUR / 2))
        : edgeAt(from, asked.from);
    return { from: first, to: edgeAt(to, asked.to - 1) };
  };
  return windows.map(reach).reduce(spanning, NO_TIME);
}
