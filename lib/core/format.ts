/** Values as text and as JSON: the one spelling that files, tables, keys and casts share. */
import { formatDuration } from './duration.ts';
import type { Integer } from './integers.ts';
import { formatTime } from './time.ts';
import { isNested, type DataType } from './types.ts';
import type { Value } from './values.ts';

export type Formatter = (value: Value) => string;

/** The shortest digits that read back as the same double. A whole float keeps its `.0`, so it stays a float. */
export function formatFloat(value: number): string {
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? `${value}.0` : String(value);
}

/** Spells values that are not null. Lists, maps and structs are JSON; bytes are Base64. */
export function textFormatter(type: DataType): Formatter {
  if (isNested(type)) return jsonFormatter(type);
  switch (type.kind) {
    case 'float':
      return (value) => formatFloat(value as number);
    case 'time':
      return (value) => formatTime(value as Integer);
    case 'duration':
      return (value) => formatDuration(value as Integer);
    case 'bytes':
      return (value) => Buffer.from(value as Uint8Array).toString('base64');
    default:
      return String;
  }
}

export function jsonFormatter(type: DataType): Formatter {
  const format = presentJson(type);
  return (value) => (value === null ? 'null' : format(value));
}

function presentJson(type: DataType): Formatter {
  switch (type.kind) {
    case 'float':
      return (value) => (Number.isFinite(value) ? formatFloat(value as number) : `"${value as number}"`);
    case 'string':
      return (value) => JSON.stringify(value);
    case 'time':
    case 'duration':
    case 'bytes': {
      const text = textFormatter(type);
      return (value) => `"${text(value)}"`;
    }
    case 'list': {
      const item = jsonFormatter(type.item);
      return (value) => `[${(value as Value[]).map(item).join(',')}]`;
    }
    case 'map': {
      const [key, item] = [textFormatter(type.key), jsonFormatter(type.value)];
      const entry = ([k, v]: [Value, Value]): string => `${JSON.stringify(key(k))}:${item(v)}`;
      return (value) => `{${[...(value as Map<Value, Value>)].map(entry).join(',')}}`;
    }
    case 'struct': {
      const names = type.fields.map((field) => `${JSON.stringify(field.name)}:`);
      const fields = type.fields.map((field) => jsonFormatter(field.type));
      return (value) => `{${(value as Value[]).map((item, index) => names[index] + fields[index](item)).join(',')}}`;
    }
    default:
      return String;
  }
}
