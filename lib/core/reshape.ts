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
import { DictionaryBuilder, entryCount, Interner, type Dictionary } from './dictionary.ts';
import { widenAll } from './integers.ts';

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

/** Like `take`, where a row of -1 gives null. */
export function takeOrNull(column: Column, rows: Int32Array): Column {
  if (!rows.includes(-1)) return take(column, rows);
  if (column.length === 0) return nullColumn(column.type, rows.length);
  const present = new Int32Array(rows.length);
  const valid = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    if (rows[i] < 0) continue;
    present[i] = rows[i];
    valid[i] = column.valid ? column.valid[rows[i]] : 1;
  }
  return column.layout === 'list' ? takeLists(column, present, valid) : { ...take(column, present), valid };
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

/** Scratch for `recode`: all zeros between calls, so that a small slice of a large dictionary costs little. */
let seen = new Int32Array(0);

function recode(column: TextColumn, builder: DictionaryBuilder | Interner): TextColumn {
  const { codes, valid, length } = column;
  const { offsets, bytes } = column.dictionary;
  if (seen.length < offsets.length) seen = new Int32Array(offsets.length * 2);
  const known = seen;
  const out = new Int32Array(length);
  const used = new Int32Array(Math.min(length, offsets.length));
  let usedCount = 0;
  try {
    for (let i = 0; i < length; i++) {
      if (valid !== null && valid[i] === 0) continue;
      const code = codes[i];
      if (known[code] === 0) {
        used[usedCount++] = code;
        known[code] =
          1 +
          (builder instanceof Interner
            ? builder.intern(bytes, offsets[code], offsets[code + 1])
            : builder.append(bytes, offsets[code], offsets[code + 1]));
      }
      out[i] = known[code] - 1;
    }
  } finally {
    for (let i = 0; i < usedCount; i++) known[used[i]] = 0;
  }
  return textColumn(column.type, out, builder.finish(), valid);
}

/** The same values with a dictionary of only the entries in use. */
export const compact = (column: TextColumn): TextColumn =>
  recode(column, new DictionaryBuilder(Math.min(column.length, entryCount(column.dictionary))));

/** The same values with a dictionary of only the entries in use, each once: equal values then have equal codes. */
export const distinct = (column: TextColumn, interner = new Interner(1024)): TextColumn => recode(column, interner);
