/** Columns: typed arrays, with no object per row. They are plain data and are never changed once built. */
import { EMPTY_DICTIONARY, type Dictionary } from './dictionary.ts';
import { narrowAll } from './integers.ts';
import { itemType, type DataType } from './types.ts';

interface Rows {
  readonly type: DataType;
  readonly length: number;
  /** One byte a row, 0 for null; or null when no row is. What the other arrays hold for a null row means nothing. */
  readonly valid: Uint8Array | null;
}

/** Floats, booleans as 0 and 1, and the integers, times and durations that a double holds exactly. */
export interface NumberColumn extends Rows {
  readonly layout: 'number';
  readonly values: Float64Array;
}

/** Integers, times and durations of which some may be beyond 2^53. */
export interface WideColumn extends Rows {
  readonly layout: 'wide';
  readonly values: BigInt64Array;
}

/** Strings, bytes, and decimals as their exact digits. The dictionary may hold repeats and unused entries. */
export interface TextColumn extends Rows {
  readonly layout: 'text';
  readonly codes: Int32Array;
  readonly dictionary: Dictionary;
}

/** Lists, and maps as lists of (key, value) structs. Row `i` is `items[offsets[i] .. offsets[i + 1])`. */
export interface ListColumn extends Rows {
  readonly layout: 'list';
  readonly offsets: Int32Array;
  readonly items: Column;
}

export interface StructColumn extends Rows {
  readonly layout: 'struct';
  readonly fields: readonly Column[];
}

export type Column = NumberColumn | WideColumn | TextColumn | ListColumn | StructColumn;

/** Named columns of one length. */
export interface Batch {
  readonly length: number;
  readonly columns: ReadonlyMap<string, Column>;
}

type Validity = Uint8Array | null;

export function numberColumn(type: DataType, values: Float64Array, valid: Validity = null): NumberColumn {
  return { layout: 'number', type, length: values.length, valid, values };
}

export function wideColumn(type: DataType, values: BigInt64Array, valid: Validity = null): WideColumn {
  return { layout: 'wide', type, length: values.length, valid, values };
}

/** Whichever layout the values need. */
export function integerColumn(type: DataType, values: BigInt64Array, valid: Validity = null): Column {
  const narrowed = narrowAll(values);
  return narrowed ? numberColumn(type, narrowed, valid) : wideColumn(type, values, valid);
}

export function textColumn(
  type: DataType,
  codes: Int32Array,
  dictionary: Dictionary,
  valid: Validity = null,
): TextColumn {
  return { layout: 'text', type, length: codes.length, valid, codes, dictionary };
}

export function listColumn(type: DataType, offsets: Int32Array, items: Column, valid: Validity = null): ListColumn {
  return { layout: 'list', type, length: offsets.length - 1, valid, offsets, items };
}

export function structColumn(type: DataType, length: number, fields: Column[], valid: Validity = null): StructColumn {
  return { layout: 'struct', type, length, valid, fields };
}

export const isTextual = ({ kind }: DataType): boolean => kind === 'string' || kind === 'bytes' || kind === 'decimal';

export function nullColumn(type: DataType, length: number): Column {
  const valid = new Uint8Array(length);
  if (isTextual(type)) return textColumn(type, new Int32Array(length), EMPTY_DICTIONARY, valid);
  if (type.kind === 'list' || type.kind === 'map') {
    return listColumn(type, new Int32Array(length + 1), nullColumn(itemType(type), 0), valid);
  }
  if (type.kind !== 'struct') return numberColumn(type, new Float64Array(length), valid);
  const fields = type.fields.map((field) => nullColumn(field.type, length));
  return structColumn(type, length, fields, valid);
}

export function columnNamed(batch: Batch, name: string): Column {
  const column = batch.columns.get(name);
  if (!column) throw new Error(`the batch has no column ${name}`);
  return column;
}

/** Narrows to a layout that the caller knows the column has. */
export function asLayout<Layout extends Column['layout']>(
  column: Column,
  layout: Layout,
): Extract<Column, { layout: Layout }> {
  if (column.layout !== layout) throw new TypeError(`expected a ${layout} column, found a ${column.layout} one`);
  return column as Extract<Column, { layout: Layout }>;
}

export function mapColumns(batch: Batch, length: number, change: (column: Column) => Column): Batch {
  return { length, columns: new Map([...batch.columns].map(([name, column]) => [name, change(column)])) };
}

/** Drops a validity array that marks nothing, so that later loops take their fast path. */
export const trimValidity = (valid: Validity): Validity => (valid?.includes(0) ? valid : null);

export function bothValid(a: Validity, b: Validity): Validity {
  if (!a || !b) return a ?? b;
  const valid = new Uint8Array(a.length);
  for (let i = 0; i < valid.length; i++) valid[i] = a[i] & b[i];
  return valid;
}

export function countFlags(flags: Uint8Array): number {
  let total = 0;
  for (let i = 0; i < flags.length; i++) total += flags[i];
  return total;
}

export const nullCount = ({ valid, length }: Column): number => (valid ? length - countFlags(valid) : 0);

/** The positions of the flags that are 1. */
export function flaggedRows(flags: Uint8Array): Int32Array {
  const rows = new Int32Array(countFlags(flags));
  for (let i = 0, at = 0; at < rows.length; i++) {
    rows[at] = i;
    at += flags[i];
  }
  return rows;
}

/** 0, 1, 2, ... */
export function sequence(length: number): Int32Array {
  const rows = new Int32Array(length);
  for (let i = 0; i < length; i++) rows[i] = i;
  return rows;
}
