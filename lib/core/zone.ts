/** Time zones, from the database that ships with Node. The machine's own zone is never used. */
import { fail, quoted } from './errors.ts';
import { nearest } from './names.ts';
import { civilFromDays, DAY, daysFromCivil, HOUR, MINUTE, roundDown, SECOND, WEEK } from './time.ts';

export interface Zone {
  /** What to add to an instant to get the clock on the wall. */
  offsetAt(time: number): number;
}

export const UTC: Zone = { offsetAt: () => 0 };

const zones = new Map<string, Zone>([['UTC', UTC]]);

/** An IANA name such as `Europe/Paris`, or a fixed offset such as `+05:30`. */
export function zoneNamed(name: string): Zone {
  let zone = zones.get(name);
  if (!zone) zones.set(name, (zone = fixedZone(name) ?? new NamedZone(name)));
  return zone;
}

function fixedZone(name: string): Zone | undefined {
  const match = /^([+-])([01]\d)(?::?([0-5]\d))?$/.exec(name);
  if (!match) return undefined;
  const offset = (match[1] === '-' ? -1 : 1) * (Number(match[2]) * HOUR + Number(match[3] ?? 0) * MINUTE);
  return { offsetAt: () => offset };
}

/** One UTC day's offsets: `before` until the instant `change`, then `after`. No zone changes twice in a day. */
interface DayOffsets {
  readonly before: number;
  readonly change: number;
  readonly after: number;
}

class NamedZone implements Zone {
  private readonly format: Intl.DateTimeFormat;
  private readonly days = new Map<number, DayOffsets>();

  constructor(name: string) {
    try {
      this.format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
    } catch {
      const known = Intl.supportedValuesOf('timeZone');
      const match = nearest(name, known) ?? known.find((zone) => zone.toLowerCase().endsWith(`/${name.toLowerCase()}`));
      fail('option', `unknown time zone ${quoted(name)}`, {
        hint: match ? `did you mean ${match}?` : 'use a name such as Europe/Paris, or an offset such as +05:30',
      });
    }
  }

  offsetAt(time: number): number {
    const day = Math.floor(time / DAY);
    let offsets = this.days.get(day);
    if (!offsets) this.days.set(day, (offsets = this.survey(day)));
    return time < offsets.change ? offsets.before : offsets.after;
  }

  private survey(day: number): DayOffsets {
    let [low, high] = [day * 86_400, (day + 1) * 86_400];
    const [before, after] = [this.lookUp(low), this.lookUp(high)];
    while (before !== after && high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (this.lookUp(middle) === before) low = middle;
      else high = middle;
    }
    return { before, change: high * SECOND, after };
  }

  private lookUp(seconds: number): number {
    const milliseconds = Math.max(-8e15, Math.min(8e15, seconds * 1000));
    const match = /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(this.format.format(milliseconds));
    if (!match) return 0;
    const size = Number(match[2]) * HOUR + Number(match[3]) * MINUTE + Number(match[4] ?? 0) * SECOND;
    return match[1] === '-' ? -size : size;
  }
}

/**
 * The instant at which the zone's clocks showed `wall`. An hour that occurs twice means the first; one that the
 * clocks skipped is read with the offset from before the change.
 */
export function fromWallClock(wall: number, zone: Zone): number {
  if (zone === UTC) return wall;
  const before = zone.offsetAt(wall - DAY);
  const after = zone.offsetAt(wall + DAY);
  if (before === after || zone.offsetAt(wall - before) === before) return wall - before;
  return zone.offsetAt(wall - after) === after ? wall - after : wall - before;
}

/** The first instant in (before, after] at which the zone has the offset that it has at `after`. */
function changeBetween(before: number, after: number, zone: Zone): number {
  const offset = zone.offsetAt(after);
  while (after - before > 1) {
    const middle = before + Math.floor((after - before) / 2);
    if (zone.offsetAt(middle) === offset) after = middle;
    else before = middle;
  }
  return after;
}

export const CALENDAR_UNITS = ['minute', 'hour', 'day', 'week', 'month', 'year'] as const;
export type CalendarUnit = (typeof CALENDAR_UNITS)[number];

/** The first instant of the minute, hour, day, week (from Monday), month or year that holds `time`. */
export function startOf(time: number, unit: CalendarUnit, zone: Zone): number {
  const wall = time + zone.offsetAt(time);
  if (unit === 'minute' || unit === 'hour') {
    // An hour that is repeated when the clocks go back counts as two, and a change within an hour starts a new one.
    const wallStart = roundDown(wall, unit === 'hour' ? HOUR : MINUTE);
    const start = time - (wall - wallStart);
    return start + zone.offsetAt(start) === wallStart ? start : changeBetween(start, time, zone);
  }
  if (unit === 'day' || unit === 'week') return fromWallClock(roundDown(wall, unit === 'day' ? DAY : WEEK), zone);
  const { year, month } = civilFromDays(Math.round(roundDown(wall, DAY) / DAY));
  return fromWallClock(daysFromCivil(year, unit === 'month' ? month : 1, 1) * DAY, zone);
}
