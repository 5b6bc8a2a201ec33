/** Between the engine's values and those of JavaScript programs. */
import type { Batch } from '../core/column.ts';
import { fail } from '../core/errors.ts';
import { textFormatter } from '../core/format.ts';
import type { DataType } from '../core/types.ts';
import { valueReader, type Value } from '../core/values.ts';
import type { Cell } from './types.ts';

export function cellMaker(type: DataType): (value: Value) => Cell {
  const make = presentCell(type);
  return (value) => (value === null ? null : make(value));
}

function presentCell(type: DataType): (value: Value) => Cell {
  switch (type.kind) {
    case 'time':
    case 'duration':
      return textFormatter(type);
    case 'bytes':
      return (value) => Uint8Array.from(value as Uint8Array);
    case 'list': {
      const item = cellMaker(type.item);
      return (value) => (value as Value[]).map(item);
    }
    case 'map': {
      const [key, item] = [textFormatter(type.key), cellMaker(type.value)];
      return (value) => Object.fromEntries([...(value as Map<Value, Value>)].map(([k, v]) => [key(k), item(v)]));
    }
    case 'struct': {
      const fields = type.fields.map(({ name, type }) => ({ name, make: cellMaker(type) }));
      return (value) =>
        Object.fromEntries(fields.map(({ name, make }, index) => [name, make((value as Value[])[index])]));
    }
    default:
      return (value) => value as Cell;
  }
}

export function rowsOf({ length, columns }: Batch): Record<string, Cell>[] {
  const readers = [...columns].map(([name, column]) => ({
    name,
    read: valueReader(column),
    make: cellMaker(column.type),
  }));
  return Array.from({ length }, (_, row) =>
    Object.fromEntries(readers.map(({ name, read, make }) => [name, make(read(row))])),
  );
}

const MOST_DEPTH = 64;

/** As a line of JSON that keeps big integers. NaN and the infinities are bare, as Python writes them, unless `strict`. */
export function jsonOf(value: unknown, strict = false, depth = 0): string {
  if (depth > MOST_DEPTH)
    fail('limit', `a row is nested more than ${MOST_DEPTH} deep`, { hint: 'check that it does not contain itself' });
  if (strict && typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`;
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`;
  if (typeof value === 'bigint' || typeof value === 'number') return String(value);
  if (typeof value !== 'object' || value === null || value instanceof Date) return JSON.stringify(value) ?? 'null';
  if (Array.isArray(value)) return `[${value.map((item) => jsonOf(item, strict, depth + 1)).join(',')}]`;
  const entries: [unknown, unknown][] =
    value instanceof Map ? [...(value as Map<unknown, unknown>)] : Object.entries(value);
  return `{${entries.map(([key, item]) => `${JSON.stringify(String(key))}:${jsonOf(item, strict, depth + 1)}`).join(',')}}`;
}
