/** Arrow's buffers to our columns, sharing memory where the layouts agree. */
import * as arrow from '@uwdata/flechette';
import {
  bothValid,
  integerColumn,
  listColumn,
  nullColumn,
  numberColumn,
  sequence,
  structColumn,
  textColumn,
  wideColumn,
  type Batch,
  type Column,
} from '../core/column.ts';
import { decimalText } from '../core/decimal.ts';
import { floorDivide, narrowAll } from '../core/integers.ts';
import { concat, take, takeOrNull } from '../core/reshape.ts';
import { DAY, formatTimeOfDay } from '../core/time.ts';
import { itemType, type DataType } from '../core/types.ts';
import { columnOf, type Value } from '../core/values.ts';
import { fieldFromArrow } from './types.ts';

const { Type } = arrow;
type Data = arrow.Batch<unknown>;
type Validity = Uint8Array | null;

/** Every row of an IPC stream or file; and every column, unless some are named. */
export function batchFromIpc(bytes: Uint8Array, names?: readonly string[]): Batch {
  const table = tableFromIpc(bytes);
  const columns = table.schema.fields.flatMap((field, index) => {
    if (names && !names.includes(field.name)) return [];
    const { name, type } = fieldFromArrow(field);
    return [[name, decodeAll(table.children[index] as arrow.Column<unknown>, type)] as const];
  });
  return { length: table.numRows, columns: new Map(columns) };
}

/** A stream of just these columns, uncompressed, with their own types. */
export function selectFromIpc(bytes: Uint8Array, names: readonly string[]): Uint8Array {
  return arrow.tableToIPC(tableFromIpc(bytes).select([...names]), { format: 'stream' }) as Uint8Array;
}

/** Flechette makes a string of every entry of a dictionary as it reads one. We use the bytes, so we spare it that. */
function tableFromIpc(bytes: Uint8Array): arrow.Table {
  const prototype = arrow.Column.prototype as { cache: unknown };
  const { cache } = prototype;
  prototype.cache = () => [];
  try {
    return arrow.tableFromIPC(bytes, { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true });
  } finally {
    prototype.cache = cache;
  }
}

function decodeAll({ data }: arrow.Column<unknown>, type: DataType): Column {
  return data.length === 0 ? nullColumn(type, 0) : concat(data.map((part) => decode(part, type)));
}

function unpackBits(bits: Uint8Array, length: number): Uint8Array {
  const flags = new Uint8Array(length);
  for (let i = 0; i < length; i++) flags[i] = (bits[i >> 3] >> (i & 7)) & 1;
  return flags;
}

function narrowOffsets(offsets: arrow.OffsetArray, length: number): Int32Array {
  if (offsets instanceof Int32Array) return offsets.subarray(0, length);
  return new Int32Array(narrowAll(offsets.subarray(0, length)) as Float64Array);
}

/** Microseconds in each of Arrow's time units. */
const MICROS = [1e6, 1e3, 1, 1e-3];

function decode(data: Data, type: DataType): Column {
  const { length, type: stored } = data;
  if (length === 0 || stored.typeId === Type.Null) return nullColumn(type, length);
  const perRow = data.offsets ?? data.values;
  if (perRow && perRow.length * 8 < length) throw new RangeError('a column is shorter than it claims');
  const valid = data.nullCount > 0 ? unpackBits(data.validity, length) : null;
  const values = data.values?.subarray(0, length);
  const spelled = (spell: (value: never) => Value): Column => {
    const cell = (_: unknown, row: number): Value => (valid?.[row] === 0 ? null : spell(data.value(row) as never));
    return columnOf(type, Array.from({ length }, cell));
  };
  switch (stored.typeId) {
    case Type.Bool:
      return numberColumn(type, new Float64Array(unpackBits(data.values as Uint8Array, length)), valid);
    case Type.Int:
      if (type.kind === 'decimal') return spelled(String);
      return scaled(type, values as Int32Array | BigInt64Array, 1, valid);
    case Type.Float:
      if (values instanceof Uint16Array) return spelled(Number);
      return numberColumn(
        type,
        values instanceof Float64Array ? values : new Float64Array(values as Float32Array),
        valid,
      );
    case Type.Decimal:
      return spelled((unscaled: number | bigint) => decimalText(unscaled, stored.scale));
    case Type.Date:
      return scaled(type, values as Int32Array | BigInt64Array, stored.unit === arrow.DateUnit.DAY ? DAY : 1e3, valid);
    case Type.Timestamp:
    case Type.Duration:
      return scaled(type, values as BigInt64Array, MICROS[stored.unit], valid);
    case Type.Time:
      return spelled((ticks: number | bigint) =>
        formatTimeOfDay(Math.floor(Number(ticks) * MICROS[stored.unit] + 1e-4)),
      );
    case Type.Interval:
      return spelled((parts: number | ArrayLike<number>) => intervalText(parts));
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Binary:
    case Type.LargeBinary: {
      const dictionary = { offsets: narrowOffsets(data.offsets, length + 1), bytes: data.values as Uint8Array };
      return textColumn(type, sequence(length), dictionary, valid);
    }
    case Type.FixedSizeBinary:
      return spelled((bytes: Uint8Array) => (type.kind === 'string' ? uuidText(bytes) : bytes));
    case Type.Utf8View:
    case Type.BinaryView:
      return spelled((value: string | Uint8Array) => value);
    case Type.Dictionary:
      return decodeDictionary(data, type, valid);
    case Type.Struct: {
      const fields = type.kind === 'struct' ? type.fields : [];
      const children = fields.map((field, index) => decode(data.children[index], field.type));
      return structColumn(type, length, children, valid);
    }
    default:
      return decodeLists(data, type, valid);
  }
}

/** Integers times `factor`, rounded down. */
function scaled(type: DataType, values: Int32Array | BigInt64Array, factor: number, valid: Validity): Column {
  const numbers = values instanceof BigInt64Array ? narrowAll(values) : new Float64Array(values);
  if (factor === 1)
    return numbers ? numberColumn(type, numbers, valid) : wideColumn(type, values as BigInt64Array, valid);
  if (factor < 1) return fromNanoseconds(type, values as BigInt64Array, valid);
  if (numbers?.every((value) => Math.abs(value * factor) <= Number.MAX_SAFE_INTEGER)) {
    for (let i = 0; i < numbers.length; i++) numbers[i] *= factor;
    return numberColumn(type, numbers, valid);
  }
  const limit = 2n ** 63n - 1n;
  const clamped = (value: bigint): bigint => (value > limit ? limit : value < -limit ? -limit : value);
  const scale = (value: number | bigint): bigint => clamped(BigInt(value) * BigInt(factor));
  return integerColumn(type, BigInt64Array.from(values as ArrayLike<number | bigint>, scale), valid);
}

/** Nanoseconds to microseconds. pandas saves every time this way, so the usual case makes no bigint. */
export function fromNanoseconds(type: DataType, nanos: BigInt64Array, valid: Validity): Column {
  const halves = new Int32Array(nanos.buffer, nanos.byteOffset, nanos.length * 2);
  const micros = new Float64Array(nanos.length);
  for (let i = 0; i < micros.length; i++) {
    const thousands = Math.floor(halves[2 * i + 1] / 1000);
    const rest = (halves[2 * i + 1] - thousands * 1000) * 2 ** 32 + (halves[2 * i] >>> 0);
    micros[i] = thousands * 2 ** 32 + Math.floor(rest / 1000);
    if (Math.abs(micros[i]) > Number.MAX_SAFE_INTEGER && valid?.[i] !== 0) {
      const exact = nanos.map((value) => floorDivide(value, 1000n));
      return wideColumn(type, exact, valid);
    }
  }
  return numberColumn(type, micros, valid);
}

function decodeDictionary(data: Data, type: DataType, valid: Validity): Column {
  const entries = decodeAll((data as Data & { dictionary: arrow.Column<unknown> }).dictionary, type);
  const indices = data.values.subarray(0, data.length);
  const codes =
    indices instanceof Int32Array ? indices : Int32Array.from(indices as ArrayLike<number | bigint>, Number);
  if (!valid) return take(entries, codes);
  const present = codes.map((code, row) => (valid[row] === 1 ? code : -1));
  const column = takeOrNull(entries, present);
  return { ...column, valid: bothValid(column.valid, valid) };
}

function decodeLists(data: Data, type: DataType, valid: Validity): Column {
  const { length, type: stored } = data;
  const items = decode(data.children[0], itemType(type));
  if (stored.typeId === Type.FixedSizeList) {
    const offsets = sequence(length + 1).map((row) => row * stored.stride);
    return listColumn(type, offsets, items, valid);
  }
  if (!data.sizes) return listColumn(type, narrowOffsets(data.offsets, length + 1), items, valid);
  const [starts, sizes] = [narrowOffsets(data.offsets, length), narrowOffsets(data.sizes, length)];
  const offsets = new Int32Array(length + 1);
  const rows: number[] = [];
  for (let row = 0; row < length; row++) {
    if (starts[row] + sizes[row] > items.length) throw new RangeError('a list lies outside its items');
    for (let i = 0; i < sizes[row]; i++) rows.push(starts[row] + i);
    offsets[row + 1] = rows.length;
  }
  return listColumn(type, offsets, take(items, Int32Array.from(rows)), valid);
}

function uuidText(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** Months; or days and milliseconds; or months, days and nanoseconds. */
function intervalText(parts: number | ArrayLike<number>): string {
  if (typeof parts === 'number') return `P${parts}M`;
  return parts.length === 2 ? `P${parts[0]}DT${parts[1] / 1e3}S` : `P${parts[0]}M${parts[1]}DT${parts[2] / 1e9}S`;
}
