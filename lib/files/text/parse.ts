/** Cells to typed columns. */
import { nullColumn, numberColumn, trimValidity, wideColumn, type Column } from '../../core/column.ts';
import { decimalText } from '../../core/decimal.ts';
import { fitsInt64, narrow, widenAll, type Integer } from '../../core/integers.ts';
import { isNested, type DataType } from '../../core/types.ts';
import { columnOf, type Value } from '../../core/values.ts';
import type { DecimalMark } from '../options.ts';
import { quickTimeReader, timeReader, type QuickReader, type TimeReading } from '../times/reading.ts';
import { cellText, isNullWord, NESTED, SPACE, truthOf, type Cells } from './cells.ts';
import { quickFloat } from './floats.ts';
import { JsonScanner } from './json-scanner.ts';
import { jsonValue } from './json-values.ts';
import { plainNumber, wholeWithExponent } from './numbers.ts';
import { stringColumn } from './strings.ts';

export interface Parsed {
  readonly column: Column;
  /** The rows, in order, whose text is neither a value of the type nor a word for null. They are null. */
  readonly unreadable: readonly number[];
  /** Whether it is text in which equal values have equal codes. */
  readonly interned?: boolean;
}

type CellReader = (bytes: Buffer, start: number, end: number) => Integer | undefined;

export function parseCells(cells: Cells, type: DataType, mark: DecimalMark, times: TimeReading = {}): Parsed {
  if (isNested(type)) return { column: nestedColumn(cells, type), unreadable: [] };
  const markByte = mark.charCodeAt(0);
  const quickNumber: QuickReader = (bytes, start, end, out, row) => quickFloat(bytes, start, end, markByte, out, row);
  switch (type.kind) {
    case 'null':
      return { column: nullColumn(type, cells.length), unreadable: [] };
    case 'bool':
      return parseNumbers(cells, type, quickBoolean, readBoolean);
    case 'int':
      return parseNumbers(cells, type, wholeOnly(quickNumber), integerReader(mark));
    case 'float':
      return parseNumbers(cells, type, quickNumber, floatReader(mark));
    case 'time':
      return parseNumbers(cells, type, quickTimeReader(times), timeReader(times, mark));
    case 'decimal':
      return parseDecimals(cells, type, mark);
    case 'string':
      return { column: stringColumn(cells), unreadable: [], interned: true };
    default:
      return parseNumbers(
        cells,
        type,
        () => false,
        () => undefined,
      );
  }
}

function parseNumbers(cells: Cells, type: DataType, quick: QuickReader, read: CellReader): Parsed {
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
    if (quick(bytes, start, end, values, row)) {
      valid[row] = 1;
      if (wide !== undefined) wide[row] = BigInt(values[row]);
      continue;
    }
    values[row] = 0;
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

const quickBoolean: QuickReader = (bytes, start, end, out, row) => (out[row] = truthOf(bytes, start, end)) >= 0;

function floatReader(mark: DecimalMark): CellReader {
  return (bytes, start, end) => {
    if (isNullWord(bytes, start, end)) return /^nan$/i.test(bytes.toString('latin1', start, end)) ? NaN : undefined;
    const text = bytes.toString('utf8', start, end);
    const plain = /^-?\d+(\.\d+)?e[+-]?\d+$/i.test(text) ? text : plainNumber(text, mark);
    return plain === undefined ? undefined : Number(plain);
  };
}

/** Longer numbers might be rounded to whole ones. Adding 0 makes -0 into 0. */
function wholeOnly(quick: QuickReader): QuickReader {
  return (bytes, start, end, out, row) =>
    end - start <= 16 && quick(bytes, start, end, out, row) && Number.isSafeInteger((out[row] += 0));
}

function wholeNumber(text: string, mark: DecimalMark): bigint | undefined {
  if (/^-?\d{1,400}$/.test(text)) return BigInt(text);
  const plain = plainNumber(text, mark) ?? '';
  const whole = /^(-?\d{1,400})(\.0*)?$/.exec(plain);
  return whole ? BigInt(whole[1]) : wholeWithExponent(plain);
}

function integerReader(mark: DecimalMark): CellReader {
  return (bytes, start, end) => {
    if (isNullWord(bytes, start, end)) return undefined;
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

function nestedColumn({ bytes, bounds, first, stride, length, tags }: Cells, type: DataType): Column {
  const scanner = new JsonScanner(bytes);
  const value = (_: unknown, row: number): Value => {
    if (tags?.[row] !== NESTED) return null;
    scanner.at = bounds[first + row * stride];
    return jsonValue(scanner, type);
  };
  return columnOf(type, Array.from({ length }, value));
}
