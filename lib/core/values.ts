/** Single values, for the places where a row at a time is clearer than a column at a time. */
import {
  isTextual,
  listColumn,
  numberColumn,
  structColumn,
  textColumn,
  trimValidity,
  wideColumn,
  type Column,
} from './column.ts';
import { DictionaryBuilder, entryBytes, entryReader } from './dictionary.ts';
import { narrow } from './integers.ts';
import { itemType, type DataType } from './types.ts';

/**
 * Integers, times and durations are `Integer`s; a decimal is its digits, as a string; a struct is an array in the
 * order of its type's fields.
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | Value[] | Map<Value, Value>;

export function valueReader(column: Column): (row: number) => Value {
  const read = presentReader(column);
  const { valid } = column;
  return valid ? (row) => (valid[row] === 0 ? null : read(row)) : read;
}

function presentReader(column: Column): (row: number) => Value {
  switch (column.layout) {
    case 'number': {
      const { values } = column;
      return column.type.kind === 'bool' ? (row) => values[row] !== 0 : (row) => values[row];
    }
    case 'wide':
      return (row) => narrow(column.values[row]);
    case 'text': {
      const { codes, dictionary } = column;
      if (column.type.kind === 'bytes') return (row) => entryBytes(dictionary, codes[row]);
      const entry = entryReader(dictionary);
      return (row) => entry(codes[row]);
    }
    case 'struct': {
      const fields = column.fields.map(valueReader);
      return (row) => fields.map((field) => field(row));
    }
    case 'list': {
      const { offsets } = column;
      const item = valueReader(column.items);
      const items = (row: number): Value[] => {
        const list: Value[] = [];
        for (let at = offsets[row]; at < offsets[row + 1]; at++) list.push(item(at));
        return list;
      };
      return column.type.kind === 'map' ? (row) => new Map(items(row) as [Value, Value][]) : items;
    }
  }
}

export function valuesOf(column: Column): Value[] {
  const read = valueReader(column);
  return Array.from({ length: column.length }, (_, row) => read(row));
}

export function columnOf(type: DataType, values: readonly Value[]): Column {
  const { length } = values;
  const flags = new Uint8Array(length);
  for (let i = 0; i < length; i++) flags[i] = values[i] === null ? 0 : 1;
  const valid = trimValidity(flags);

  if (isTextual(type)) return textsOf(type, values, valid);
  if (type.kind === 'struct') {
    const field = (index: number): Value[] => values.map((value) => value && (value as Value[])[index]);
    const fields = type.fields.map(({ type }, index) => columnOf(type, field(index)));
    return structColumn(type, length, fields, valid);
  }
  if (type.kind === 'list' || type.kind === 'map') {
    const offsets = new Int32Array(length + 1);
    const items: Value[] = [];
    for (let i = 0; i < length; i++) {
      for (const item of (values[i] ?? []) as Iterable<Value>) items.push(item);
      offsets[i + 1] = items.length;
    }
    return listColumn(type, offsets, columnOf(itemType(type), items), valid);
  }
  if (values.some((value) => typeof value === 'bigint')) {
    const wide = BigInt64Array.from(values, (value) => BigInt((value ?? 0) as number | bigint));
    return wideColumn(type, wide, valid);
  }
  const numbers = new Float64Array(length);
  for (let i = 0; i < length; i++) numbers[i] = Number(values[i]);
  return numberColumn(type, numbers, valid);
}

function textsOf(type: DataType, values: readonly Value[], valid: Uint8Array | null): Column {
  const builder = new DictionaryBuilder();
  const codes = new Int32Array(values.length);
  const known = new Map<string, number>();
  values.forEach((value, row) => {
    if (value instanceof Uint8Array) codes[row] = builder.append(value, 0, value.length);
    if (typeof value !== 'string') return;
    let code = known.get(value);
    if (code === undefined) known.set(value, (code = builder.appendText(value)));
    codes[row] = code;
  });
  return textColumn(type, codes, builder.finish(), valid);
}

/** By code point. JavaScript's own order is by UTF-16 unit, which puts emoji before U+E000. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  let at = 0;
  while (a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** NaN equals itself and is the largest number. */
export function compareNumbers(a: number | bigint, b: number | bigint): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return Number(a !== a) - Number(b !== b);
}

/** Compares the digits of two decimals of one scale. */
const compareDecimals = (a: string, b: string): number =>
  compareNumbers(BigInt(a.replace('.', '')), BigInt(b.replace('.', '')));

/** The order of a type's values, with nulls last. */
export function comparator(type: DataType): (a: Value, b: Value) => number {
  const compare = presentComparator(type) as (a: Value, b: Value) => number;
  return (a, b) => (a === null || b === null ? Number(a === null) - Number(b === null) : compare(a, b));
}

function presentComparator(type: DataType): (a: never, b: never) => number {
  switch (type.kind) {
    case 'string':
      return compareText;
    case 'decimal':
      return compareDecimals;
    case 'bytes':
      return (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b);
    case 'list': {
      const compare = comparator(type.item);
      return (a: Value[], b: Value[]) => compareInTurn(a, b, () => compare);
    }
    case 'map': {
      const compare = comparator(itemType(type));
      const sorted = (map: Map<Value, Value>): Value[] => [...map].sort(compare);
      return (a: Map<Value, Value>, b: Map<Value, Value>) => compareInTurn(sorted(a), sorted(b), () => compare);
    }
    case 'struct': {
      const fields = type.fields.map((field) => comparator(field.type));
      return (a: Value[], b: Value[]) => compareInTurn(a, b, (index) => fields[index]);
    }
    default:
      return compareNumbers;
  }
}

function compareInTurn(a: Value[], b: Value[], at: (index: number) => (a: Value, b: Value) => number): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = at(i)(a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}
