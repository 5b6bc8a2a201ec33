/** Features by brute force: for each spine row, filter all of the events by the rule, then aggregate what is left. */
import { aggregate } from './aggregates.ts';
import { compare, groups } from './values.ts';
import { rowsIn } from './windows.ts';

function compareSubsorts(a, b) {
  return a === null || b === null ? Number(a !== null) - Number(b !== null) : compare(a, b);
}

/** The sort is stable, so input order settles what time and subsort leave tied. */
function eventsOf({ rows, time, subsort, knownAt }) {
  return rows
    .filter((row) => !knownAt || row[knownAt] !== null)
    .map((row) => ({ row, time: row[time].micros, knownAt: knownAt && row[knownAt].micros }))
    .sort((a, b) => compare(a.time, b.time) || (subsort ? compareSubsorts(a.row[subsort], b.row[subsort]) : 0));
}

const keyOf = (row, keys) => JSON.stringify(keys.map((key) => row[key]?.toString()));

function timelinesOf(events, keys) {
  const timelines = new Map();
  for (const event of events) {
    const key = keyOf(event.row, keys);
    if (!timelines.has(key)) timelines.set(key, []);
    timelines.get(key).push(event);
  }
  return timelines;
}

export class Oracle {
  #timelines = new Map();

  /** `sources` maps names to `{ rows, entity, time, subsort, knownAt }`, which name the columns in those roles. */
  constructor(sources, completeUntil) {
    this.sources = sources;
    this.events = Object.fromEntries(Object.entries(sources).map(([name, source]) => [name, eventsOf(source)]));
    this.completeUntil = completeUntil;
  }

  /**
   * A feature's value for the keys in `row`, as of `time`.
   *
   * A feature is `{ name, parameter, respectNulls, source, argument, where, by, window, per }`. Its `argument`, `where`
   * and `by` each have `of(row, oracle)`, which gives their value for an event and may ask for a nested aggregate.
   */
  valueOf(feature, row, time) {
    if (time === null) return null;
    const { source, argument, where, by, window, per } = feature;
    if (window.kind === 'next' && time.micros + window.length > this.#endOf(source)) return null;

    const timeline = this.#timelineOf(source, per ?? this.sources[source].entity, row);
    const rows = rowsIn(window, time.micros, timeline, (event) => !where || where.of(event, this) === true);
    const valuesOf = (events) => events.map((event) => argument.of(event, this));
    if (!by) return aggregate(feature, valuesOf(rows));
    const split = groups(rows, (event) => by.of(event, this));
    return new Map(split.map(([key, events]) => [key, aggregate(feature, valuesOf(events))]));
  }

  #timelineOf(source, keys, row) {
    if (keys.some((key) => row[key] === null)) return [];
    const name = [source, ...keys].join();
    if (!this.#timelines.has(name)) this.#timelines.set(name, timelinesOf(this.events[source], keys));
    return this.#timelines.get(name).get(keyOf(row, keys)) ?? [];
  }

  #endOf(source) {
    return this.completeUntil?.micros ?? this.events[source].at(-1)?.time ?? -Infinity;
  }
}
