/** Turns cells and columns into times, once it is settled how they are written. */
import { numberColumn, trimValidity, type Column } from '../../core/column.ts';
import { floorDivide, narrow, type Integer } from '../../core/integers.ts';
import { localize, readIsoTime } from '../../core/iso.ts';
import { DAY } from '../../core/time.ts';
import { TIME } from '../../core/types.ts';
import { columnOf, valuesOf } from '../../core/values.ts';
import { fromWallClock, UTC, zoneNamed, type Zone } from '../../core/zone.ts';
import { SERIAL_DAYS, type DateOrder, type DecimalMark, type TimeUnit } from '../options.ts';
import { quickFloat } from '../text/floats.ts';
import { plainNumber } from '../text/numbers.ts';
import { instantOf } from './civil.ts';
import { formatReader } from './format.ts';
import {
  DAY_FIRST,
  MONTH_FIRST,
  NO_TIME,
  quickFormat,
  quickIso,
  quickSpelled,
  spelledTimes,
  WALL_TIME,
} from './quick.ts';
import { readSpelled, swapDayAndMonth } from './spelled.ts';

/** The spellings that one column's times may have, besides ISO 8601. */
export interface TimeReading {
  readonly timezone?: string;
  readonly format?: string;
  /** Allows the usual spellings. */
  readonly order?: DateOrder;
  /** Allows numbers. */
  readonly unit?: TimeUnit | typeof SERIAL_DAYS;
}

export type TimeReader = (bytes: Buffer, start: number, end: number) => Integer | undefined;

export const UNIT_MICROS = { s: 1e6, ms: 1e3, us: 1, ns: 1e-3 };
const UNIT_PLACES = { s: 9, ms: 6, us: 3, ns: 0 };
/** The serial number of 1970-01-01. */
const SERIAL_EPOCH = 25_569;
const LONGEST_TIME = 100;

export const zoneOf = ({ timezone }: TimeReading): Zone => (timezone === undefined ? UTC : zoneNamed(timezone));

export function timeReader(reading: TimeReading, mark: DecimalMark = '.'): TimeReader {
  const zone = zoneOf(reading);
  const { format, order, unit } = reading;
  const formatted = format === undefined ? undefined : formatReader(format);
  return (bytes, start, end) => {
    if (end - start > LONGEST_TIME) return undefined;
    // The user's format comes first, since it may be one like %Y-%d-%m.
    const civil = formatted?.(bytes.toString('utf8', start, end));
    const time = (civil && instantOf(civil, zone)) ?? readIsoTime(bytes, start, end, zone);
    if (time !== undefined) return time;
    if (unit !== undefined) return readEpoch(bytes, start, end, unit, mark, zone);
    const spelled = order && readSpelled(bytes.toString('utf8', start, end));
    if (!spelled) return undefined;
    const swapped = order === 'month-first' && spelled.order !== 'fixed';
    return instantOf(swapped ? swapDayAndMonth(spelled.civil) : spelled.civil, zone);
  };
}

/** Puts a cell's value in `out[row]`; or gives false, and leaves the cell to a slower reader. */
export type QuickReader = (bytes: Buffer, start: number, end: number, out: Float64Array, row: number) => boolean;

export function quickTimeReader(reading: TimeReading): QuickReader {
  const zone = zoneOf(reading);
  const { format, order, unit } = reading;
  if (unit === SERIAL_DAYS) return () => false;
  if (format !== undefined) {
    const read = quickFormat(format);
    return (bytes, start, end, out, row) => {
      if (!read?.(bytes, start, end, out, row)) return false;
      if (zone !== UTC) out[row] = fromWallClock(out[row], zone);
      return true;
    };
  }
  const side = order === 'month-first' ? MONTH_FIRST : DAY_FIRST;
  const [dropped, scale] = unit === 'ns' ? [3, 1] : [0, unit ? UNIT_MICROS[unit] : 0];
  return (bytes, start, end, out, row) => {
    let kind = quickIso(bytes, start, end, out, row);
    if (kind === NO_TIME && unit !== undefined) {
      // Signs and leading zeros are left to the slower reader. Nanoseconds are too many digits for a double,
      // so the last three are left unread.
      if (bytes[start] <= 48 || !quickFloat(bytes, start, end, -1, out, row)) return false;
      if (dropped > 0 && !quickFloat(bytes, start, end - dropped, -1, out, row)) return false;
      return (out[row] *= scale) <= Number.MAX_SAFE_INTEGER;
    }
    if (kind === NO_TIME) {
      if (order === undefined || quickSpelled(bytes, start, end) === 0 || Number.isNaN(spelledTimes[side]))
        return false;
      out[row] = spelledTimes[side];
      kind = WALL_TIME;
    }
    if (kind === WALL_TIME && zone !== UTC) out[row] = fromWallClock(out[row], zone);
    return true;
  };
}

type Unit = NonNullable<TimeReading['unit']>;

function readEpoch(
  bytes: Buffer,
  start: number,
  end: number,
  unit: Unit,
  mark: DecimalMark,
  zone: Zone,
): Integer | undefined {
  const plain = plainNumber(bytes.toString('utf8', start, end), mark);
  if (plain === undefined) return undefined;
  const match = /^(-?\d{1,19})(?:\.(\d*))?$/.exec(plain);
  if (!match || unit === SERIAL_DAYS) return epochTime(Number(plain), unit, zone);
  const places = UNIT_PLACES[unit];
  const micros = floorDivide(BigInt(match[1] + (match[2] ?? '').slice(0, places).padEnd(places, '0')), 1000n);
  return Math.abs(Number(micros)) < 2 ** 62 ? narrow(micros) : undefined;
}

/** Undefined beyond the times that a double holds. */
export function epochTime(value: number, unit: Unit, zone: Zone): number | undefined {
  const micros =
    unit === SERIAL_DAYS
      ? Math.round(((value - SERIAL_EPOCH) * DAY) / 1000) * 1000
      : unit === 'ns'
        ? Math.floor(value / 1000)
        : Math.round(value * UNIT_MICROS[unit]);
  if (!(Math.abs(micros) <= Number.MAX_SAFE_INTEGER)) return undefined;
  return unit === SERIAL_DAYS ? fromWallClock(micros, zone) : micros + 0;
}

/** Times that were read as if in UTC, as the instants at which the zone's clocks showed them. */
export function localizeColumn(column: Column, zone: Zone): Column {
  if (zone === UTC) return column;
  if (column.layout === 'number') {
    const { values, valid } = column;
    const local = values.map((value, row) => (valid?.[row] === 0 ? 0 : Number(localize(value, zone))));
    return numberColumn(TIME, local, trimValidity(valid));
  }
  const local = valuesOf(column).map((value) => (value === null ? null : localize(value as Integer, zone)));
  return columnOf(TIME, local);
}
