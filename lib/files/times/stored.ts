/** Times that a Parquet or Arrow file holds as strings or as numbers. */
import { fromNanoseconds } from '../../arrow/decode.ts';
import { asLayout, numberColumn, trimValidity, type Column, type TextColumn } from '../../core/column.ts';
import { convertColumn } from '../../core/convert.ts';
import { entryCount } from '../../core/dictionary.ts';
import { distinct, takeOrNull } from '../../core/reshape.ts';
import { INT, STRING, TIME } from '../../core/types.ts';
import { asBuffer, type Cells } from '../text/cells.ts';
import { CODE_LIKE, NUMBER } from '../text/numbers.ts';
import { parseCells, type Parsed } from '../text/parse.ts';
import { classifier, emptyProfile, profileCells, type Profile } from '../text/profile.ts';
import { epochTime, zoneOf, type TimeReading } from './reading.ts';

function entryCells({ dictionary }: TextColumn): Cells {
  const { offsets: bounds, bytes } = dictionary;
  return { bytes: asBuffer(bytes), bounds, first: 0, stride: 1, length: entryCount(dictionary), tags: null };
}

export function profileStored(column: Column, file: string, timeFormat: string | undefined): Profile {
  if (column.layout === 'text') return profileCells(entryCells(distinct(column)), classifier(timeFormat), file);
  if (column.layout !== 'number' && column.layout !== 'wide') return emptyProfile();
  const { values, valid } = column;
  let [least, greatest, numbers] = [Infinity, -Infinity, 0];
  let facts = 0;
  for (let row = 0; row < values.length; row++) {
    const value = Number(values[row]);
    if (valid?.[row] === 0 || Number.isNaN(value)) continue;
    numbers++;
    facts |= Number.isInteger(value) ? NUMBER : NUMBER | CODE_LIKE;
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  return { ...emptyProfile(), facts, numbers, least, greatest };
}

export function storedTimes(column: Column, reading: TimeReading): Parsed {
  const { unit } = reading;
  if (column.layout === 'number' && unit !== undefined)
    return fromEpoch(column.values, column.valid, { ...reading, unit });
  if (column.layout === 'wide' && unit === 'ns') {
    return { column: fromNanoseconds(TIME, column.values, column.valid), unreadable: [] };
  }
  const whole =
    column.layout === 'number' && column.values.every(Number.isSafeInteger) ? { ...column, type: INT } : column;
  const text = distinct(asLayout(whole.layout === 'text' ? whole : convertColumn(whole, STRING), 'text'));
  const entries = parseCells(entryCells(text), TIME, '.', reading);
  const codes = text.valid ? text.codes.map((code, row) => (text.valid?.[row] === 0 ? -1 : code)) : text.codes;
  const bad = new Set(entries.unreadable);
  const unreadable = bad.size === 0 ? [] : [...codes.keys()].filter((row) => bad.has(codes[row]));
  return { column: takeOrNull(entries.column, codes), unreadable };
}

function fromEpoch(
  numbers: Float64Array,
  present: Uint8Array | null,
  reading: TimeReading & Required<Pick<TimeReading, 'unit'>>,
): Parsed {
  const zone = zoneOf(reading);
  const values = new Float64Array(numbers.length);
  const valid = new Uint8Array(numbers.length);
  const unreadable: number[] = [];
  for (let row = 0; row < numbers.length; row++) {
    if (present?.[row] === 0 || Number.isNaN(numbers[row])) continue;
    const time = epochTime(numbers[row], reading.unit, zone);
    if (time === undefined) unreadable.push(row);
    values[row] = time ?? 0;
    valid[row] = time === undefined ? 0 : 1;
  }
  return { column: numberColumn(TIME, values, trimValidity(valid)), unreadable };
}
