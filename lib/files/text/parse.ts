/** Cells to typed columns. */
import { nullColumn, numberColumn, textColumn, trimValidity, wideColumn, type Column } from '../../core/column.ts';
import { decimalText } from '../../core/decimal.ts';
import { DictionaryBuilder, Interner } from '../../core/dictionary.ts';
import { fitsInt64, narrow, widenAll, type Integer } from '../../core/integers.ts';
import { isNested, STRING, type DataType } from '../../core/types.ts';
import { columnOf, type Value } from '../../core/values.ts';
import type { DecimalMark } from '../options.ts';
import { timeReader, type TimeReading } from '../times/reading.ts';
import { cellText, isNullWord, NESTED, QUOTED, SPACE, type Cells } from './cells.ts';
import { JsonScanner } from './json-scanner.ts';
import { jsonValue } from './json-values.ts';
import { plainNumber, readPlainFloat } from './numbers.ts';

export interface Parsed {
  readonly column: Column;
  /** The rows, in order, whose text is neither a value of the type nor a word for null. They are null. */
  readonly unreadable: readonly number[];
}

type CellReader = (bytes: Buffer, start: number, end: number) => Integer | undefined;

export function parseCells(cells: Cells, type: DataType, mark: DecimalMark, times: TimeReading = {}): Parsed {
  if (isNested(type)) return { column: nestedColumn(cells, type), unreadable: [] };
  switch (type.kind) {
    case 'null':
      return { column: nullColumn(type, cells.length), unreadable: [] };
    case 'bool':
      return parseNumbers(cells, type, readBoolean);
    case 'int':
      return parseNumbers(cells, type, integerReader(mark));
    case 'float':
      return parseNumbers(cells, type, floatReader(mark));
    case 'time':
      return parseNumbers(cells, type, timeReader(times, mark));
    case 'decimal':
      return parseDecimals(cells, type, mark);
    case 'string':
      return { column: stringColumn(cells), unreadable: [] };
    default:
      return parseNumbers(cells, type, () => undefined);
  }
}

function parseNumbers(cells: Cells, type: DataType, read: CellReader): Parsed {
  const { bytes, bounds, stride, length } = cells;
  const values = new Float64Array(length);
  const valid = new Uint8Array(length);
  const unreadable: number[] = [];
  let wide: BigInt64Array | undefined;
  for (let row = 0, at = cells.first; row < length; row++, at += stride) {
    let start = bounds[at];
    let end = bounds[at + 1];
    while (start < end && bytes[start] === SPACE) start++;
    while (start < end && bytes[end - 1] === SPACE) end--;
    if (start === end) continue;
    const value = read(bytes, start, end);
    if (value === undefined) {
      if (!isNullWord(bytes, start, end)) unreadable.push(row);
      continue;
    }
    valid[row] = 1;
    if (typeof value === 'number' && wide === undefined) values[row] = value;
    else (wide ??= widenAll(values))[row] = BigInt(value);
  }
  const validity = trimValidity(valid);
  return { column: wide ? wideColumn(type, wide, validity) : numberColumn(type, values, validity), unreadable };
}

const TRUTHS = new Map([
  ...['true', 't', 'yes', 'y', '1'].map((word) => [word, 1] as const),
  ...['false', 'f', 'no', 'n', '0'].map((word) => [word, 0] as const),
]);

const readBoolean: CellReader = (bytes, start, end) => TRUTHS.get(bytes.toString('latin1', start, end).toLowerCase());

function floatReader(mark: DecimalMark): CellReader {
  const markByte = mark.charCodeAt(0);
  return (bytes, start, end) => {
    const value = readPlainFloat(bytes, start, end, markByte);
    if (!Number.isNaN(value)) return value;
    const text = bytes.toString('utf8', start, end);
    const plain = /^nan$/i.test(text) ? 'NaN' : plainNumber(text, mark);
    return plain === undefined ? undefined : Number(plain);
  };
}

function wholeNumber(text: string, mark: DecimalMark): bigint | undefined {
  const whole = /^(-?\d+)(\.0*)?$/.exec(/^-?\d+$/.test(text) ? text : (plainNumber(text, mark) ?? ''));
  return whole ? BigInt(whole[1]) : undefined;
}

function integerReader(mark: DecimalMark): CellReader {
  const markByte = mark.charCodeAt(0);
  return (bytes, start, end) => {
    const value = end - start <= 15 ? readPlainFloat(bytes, start, end, markByte) : NaN;
    if (Number.isInteger(value)) return value + 0;
    const whole = wholeNumber(bytes.toString('utf8', start, end), mark);
    return whole !== undefined && fitsInt64(whole) ? narrow(whole) : undefined;
  };
}

function parseDecimals(cells: Cells, type: DataType & { kind: 'decimal' }, mark: DecimalMark): Parsed {
  const unreadable: number[] = [];
  const values = Array.from({ length: cells.length }, (_, row) => {
    const text = cellText(cells, row).trim();
    const whole = wholeNumber(text, mark);
    if (whole !== undefined) return decimalText(whole * 10n ** BigInt(type.scale), type.scale);
    if (text !== '' && !isNullWord(Buffer.from(text), 0, Buffer.byteLength(text))) unreadable.push(row);
    return null;
  });
  return { column: columnOf(type, values), unreadable };
}

/** Past this many rows, a column with hardly any repeats is no longer searched for them. */
const TRIAL_ROWS = 2 ** 16;

function stringColumn(cells: Cells): Column {
  const { bytes, bounds, stride, length, tags } = cells;
  const interner = new Interner(Math.min(length, 1024));
  const builder: DictionaryBuilder = interner;
  const codes = new Int32Array(length);
  const valid = new Uint8Array(length);
  let interning = true;
  for (let row = 0, at = cells.first; row < length; row++, at += stride) {
    const start = bounds[at];
    const end = bounds[at + 1];
    if (row === TRIAL_ROWS) interning = interner.size < 0.9 * TRIAL_ROWS;
    if (start === end && tags?.[row] !== QUOTED) continue;
    valid[row] = 1;
    codes[row] = interning ? interner.intern(bytes, start, end) : builder.append(bytes, start, end);
  }
  return textColumn(STRING, codes, builder.finish(), trimValidity(valid));
}

function nestedColumn({ bytes, bounds, first, stride, length, tags }: Cells, type: DataType): Column {
  const scanner = new JsonScanner(bytes);
  const value = (_: unknown, row: number): Value => {
    if (tags?.[row] !== NESTED) return null;
    scanner.at = bounds[first + row * stride];
    return jsonValue(scanner, type);
  };
  return columnOf(type, Array.from({ length }, value));
}
