/** Picking, slicing and joining the rows of columns. */
import {
  asLayout,
  flaggedRows,
  listColumn,
  mapColumns,
  nullColumn,
  numberColumn,
  structColumn,
  textColumn,
  trimValidity,
  wideColumn,
  type Batch,
  type Column,
  type ListColumn,
  type TextColumn,
} from './column.ts';
import { entryCount, Interner, type Dictionary } from './dictionary.ts';
import { widenAll } from './integers.ts';
import { inverse } from './sort.ts';

export function takeFloats(values: Float64Array, rows: Int32Array): Float64Array {
  const out = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) out[i] = values[rows[i]];
  return out;
}

export function takeInts(values: Int32Array, rows: Int32Array): Int32Array {
  const out = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) out[i] = values[rows[i]];
  return out;
}

export function takeFlags(flags: Uint8Array, rows: Int32Array): Uint8Array {
  const out = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) out[i] = flags[rows[i]];
  return out;
}

/** The given rows, in the given order. */
export function take(column: Column, rows: Int32Array): Column {
  const { type } = column;
  const valid = column.valid && trimValidity(takeFlags(column.valid, rows));
  switch (column.layout) {
    case 'number':
      return numberColumn(type, takeFloats(column.values, rows), valid);
    case 'wide': {
      const values = new BigInt64Array(rows.length);
      for (let i = 0; i < rows.length; i++) values[i] = column.values[rows[i]];
      return wideColumn(type, values, valid);
    }
    case 'text':
      return textColumn(type, takeInts(column.codes, rows), column.dictionary, valid);
    case 'struct': {
      const fields = column.fields.map((field) => take(field, rows));
      return structColumn(type, rows.length, fields, valid);
    }
    case 'list':
      return takeLists(column, rows, valid);
  }
}

function takeLists(column: ListColumn, rows: Int32Array, valid: Uint8Array | null): Column {
  const offsets = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) {
    offsets[i + 1] = offsets[i] + (valid?.[i] === 0 ? 0 : column.offsets[rows[i] + 1] - column.offsets[rows[i]]);
  }
  const items = new Int32Array(offsets[rows.length]);
  for (let i = 0; i < rows.length; i++) {
    for (let at = offsets[i], from = column.offsets[rows[i]]; at < offsets[i + 1]; at++) items[at] = from++;
  }
  return listColumn(column.type, offsets, take(column.items, items), valid);
}

function fillPresent(rows: Int32Array, known: Uint8Array | null, present: Int32Array, valid: Uint8Array): void {
  for (let i = 0; i < rows.length; i++) {
    if (rows[i] < 0) continue;
    present[i] = rows[i];
    valid[i] = known === null ? 1 : known[rows[i]];
  }
}

/** Like `take`, where a row of -1 gives null. */
export function takeOrNull(column: Column, rows: Int32Array): Column {
  if (!rows.includes(-1)) return take(column, rows);
  if (column.length === 0) return nullColumn(column.type, rows.length);
  const present = new Int32Array(rows.length);
  const valid = new Uint8Array(rows.length);
  fillPresent(rows, column.valid, present, valid);
  return column.layout === 'list' ? takeLists(column, present, valid) : { ...take(column, present), valid };
}

function placeFloats(values: Float64Array, positions: Int32Array, from: number, out: Float64Array): void {
  for (let i = 0; i < values.length; i++) if (positions[from + i] >= 0) out[positions[from + i]] = values[i];
}

function placeFlags(flags: Uint8Array, positions: Int32Array, from: number, out: Uint8Array): void {
  for (let i = 0; i < flags.length; i++) if (positions[from + i] >= 0) out[positions[from + i]] = flags[i];
}

/**
 * Puts the rows of one or more parts, taken end to end, at these positions. A row at -1 is dropped. If there are fewer
 * rows than `length`, the other positions are null.
 */
export function place(parts: readonly Column[], positions: Int32Array, length: number): Column {
  if (positions.length < length || !parts.every((part) => part.layout === 'number')) {
    return takeOrNull(concat(parts), inverse(positions, length));
  }
  const values = new Float64Array(length);
  const valid = parts.some((part) => part.valid) ? new Uint8Array(length).fill(1) : null;
  let from = 0;
  for (const part of parts) {
    placeFloats(part.values, positions, from, values);
    if (valid && part.valid) placeFlags(part.valid, positions, from, valid);
    from += part.length;
  }
  return numberColumn(parts[0].type, values, trimValidity(valid));
}

export const takeRows = (batch: Batch, rows: Int32Array): Batch =>
  mapColumns(batch, rows.length, (column) => take(column, rows));

export const filterRows = (batch: Batch, keep: Uint8Array | null): Batch =>
  keep?.includes(0) ? takeRows(batch, flaggedRows(keep)) : batch;

/** A view of rows [from, to). */
export function slice(column: Column, from: number, to: number): Column {
  const { type } = column;
  const valid = column.valid && column.valid.subarray(from, to);
  switch (column.layout) {
    case 'number':
      return numberColumn(type, column.values.subarray(from, to), valid);
    case 'wide':
      return wideColumn(type, column.values.subarray(from, to), valid);
    case 'text':
      return textColumn(type, column.codes.subarray(from, to), column.dictionary, valid);
    case 'struct': {
      const fields = column.fields.map((field) => slice(field, from, to));
      return structColumn(type, to - from, fields, valid);
    }
    case 'list': {
      const first = column.offsets[from];
      const offsets = column.offsets.slice(from, to + 1).map((offset) => offset - first);
      return listColumn(type, offsets, slice(column.items, first, column.offsets[to]), valid);
    }
  }
}

export const sliceRows = (batch: Batch, from: number, to: number): Batch =>
  mapColumns(batch, to - from, (column) => slice(column, from, to));

/** One or more columns of one type, end to end. */
export function concat(parts: readonly Column[]): Column {
  if (parts.length === 1) return parts[0];
  const { type, layout } = parts[0];
  const length = parts.reduce((total, part) => total + part.length, 0);
  const valid = parts.some((part) => part.valid) ? new Uint8Array(length).fill(1) : null;
  const each = (visit: (part: Column, at: number) => void): void => {
    let at = 0;
    for (const part of parts) {
      visit(part, at);
      at += part.length;
    }
  };
  if (valid) each((part, at) => part.valid && valid.set(part.valid, at));

  if (parts.some((part) => part.layout === 'wide')) {
    const values = new BigInt64Array(length);
    each((part, at) =>
      values.set(part.layout === 'wide' ? part.values : widenAll(asLayout(part, 'number').values), at),
    );
    return wideColumn(type, values, valid);
  }
  if (layout === 'text') {
    const codes = new Int32Array(length);
    const dictionaries = parts.map((part) => asLayout(part, 'text').dictionary);
    let [index, base] = [0, 0];
    each((part, at) => {
      shiftInto(codes, at, asLayout(part, 'text').codes, base);
      base += entryCount(dictionaries[index++]);
    });
    return textColumn(type, codes, concatDictionaries(dictionaries), valid);
  }
  if (layout === 'list') {
    const offsets = new Int32Array(length + 1);
    const items: Column[] = [];
    each((part, at) => {
      const list = asLayout(part, 'list');
      shiftInto(offsets, at, list.offsets, offsets[at] - list.offsets[0]);
      items.push(slice(list.items, list.offsets[0], list.offsets[list.length]));
    });
    return listColumn(type, offsets, concat(items), valid);
  }
  if (layout === 'struct') {
    const structs = parts.map((part) => asLayout(part, 'struct'));
    const fields = structs[0].fields.map((_, index) => concat(structs.map((struct) => struct.fields[index])));
    return structColumn(type, length, fields, valid);
  }
  const values = new Float64Array(length);
  each((part, at) => values.set(asLayout(part, 'number').values, at));
  return numberColumn(type, values, valid);
}

function shiftInto(target: Int32Array, at: number, values: Int32Array, by: number): void {
  for (let i = 0; i < values.length; i++) target[at + i] = values[i] + by;
}

function concatDictionaries(parts: readonly Dictionary[]): Dictionary {
  const used = parts.map(({ offsets, bytes }) => bytes.subarray(offsets[0], offsets[offsets.length - 1]));
  const size = used.reduce((total, part) => total + part.length, 0);
  if (size >= 2 ** 31) throw new RangeError('a batch holds more than 2 GB of text');
  const offsets = new Int32Array(parts.reduce((total, part) => total + entryCount(part), 1));
  const bytes = new Uint8Array(size);
  let entry = 0;
  parts.forEach((part, index) => {
    bytes.set(used[index], offsets[entry]);
    shiftInto(offsets, entry, part.offsets, offsets[entry] - part.offsets[0]);
    entry += entryCount(part);
  });
  return { offsets, bytes };
}

/** One or more batches with the same columns, end to end. */
export function concatRows(parts: readonly Batch[]): Batch {
  if (parts.length === 1) return parts[0];
  const columns = new Map<string, Column>();
  for (const name of parts[0].columns.keys()) {
    columns.set(name, concat(parts.map((part) => part.columns.get(name) as Column)));
  }
  return { length: parts.reduce((total, part) => total + part.length, 0), columns };
}

/** The same values with a dictionary of only the entries in use, each once: equal values then have equal codes. */
export function distinct({ type, codes, dictionary, valid }: TextColumn, interner?: Interner): TextColumn {
  const entries = entryCount(dictionary);
  const used = new Uint8Array(entries);
  flagCodes(valid ? takeInts(codes, flaggedRows(valid)) : codes, used);
  interner ??= new Interner(Math.min(entries, codes.length, 2 ** 16));
  return textColumn(type, takeInts(interner.internAll(dictionary, used), codes), interner.finish(), valid);
}

function flagCodes(codes: Int32Array, used: Uint8Array): void {
  for (let row = 0; row < codes.length; row++) used[codes[row]] = 1;
}
