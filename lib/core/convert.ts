/** Conversions between types: CAST, and the widening of columns whose type grew between files. */
import { nullColumn, numberColumn, type Column } from './column.ts';
import { decimalText, unscaledDecimal } from './decimal.ts';
import { fail, quoted } from './errors.ts';
import { textFormatter } from './format.ts';
import { fitsInt64, narrow, type Integer } from './integers.ts';
import { parseIsoTime } from './iso.ts';
import { isNumeric, sameType, typeName, type DataType } from './types.ts';
import { columnOf, valuesOf, type Value } from './values.ts';

/** Gives undefined for a value that the target type cannot hold. */
type Attempt = (value: Value) => Value | undefined;

const NUMBER = /^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf|infinity)$/i;
const WHOLE = /^[+-]?\d+(\.0*)?$/;

function toInteger(value: bigint): Integer | undefined {
  return fitsInt64(value) ? narrow(value) : undefined;
}

/** Halves round away from zero. */
function roundToInteger(value: number): Integer | undefined {
  if (!Number.isFinite(value)) return undefined;
  const rounded = Math.sign(value) * Math.round(Math.abs(value)) + 0;
  return Number.isSafeInteger(rounded) ? rounded : toInteger(BigInt(rounded));
}

function textToFloat(text: string): number | undefined {
  return NUMBER.test(text) ? Number(text.replace(/inf(inity)?/i, 'Infinity')) : undefined;
}

function textToInteger(text: string): Integer | undefined {
  return WHOLE.test(text) ? toInteger(BigInt(text.split('.')[0])) : roundToInteger(textToFloat(text) ?? NaN);
}

const TRUTH = new Map([
  ...['true', 't', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'f', 'no', '0'].map((word) => [word, false] as const),
]);

function attempt(from: DataType, to: DataType): Attempt | undefined {
  if (from.kind === 'null' || sameType(from, to)) return (value) => value;
  const text = from.kind === 'string' || from.kind === 'decimal';
  const number = from.kind === 'bool' || isNumeric(from);
  switch (to.kind) {
    case 'string':
      return from.kind === 'bytes' ? (value) => Buffer.from(value as Uint8Array).toString() : textFormatter(from);
    case 'float':
      return text ? (value) => textToFloat((value as string).trim()) : number ? Number : undefined;
    case 'int':
      if (text) return (value) => textToInteger((value as string).trim());
      return number ? (value) => roundToInteger(Number(value)) : undefined;
    case 'bool':
      if (from.kind === 'string') return (value) => TRUTH.get((value as string).trim().toLowerCase());
      return number ? (value) => Number(value) !== 0 : undefined;
    case 'time':
      return from.kind === 'string' ? (value) => parseIsoTime(value as string) : undefined;
    case 'bytes':
      return from.kind === 'string' ? (value) => Buffer.from(value as string) : undefined;
    case 'decimal':
      if (from.kind !== 'int' && !(from.kind === 'decimal' && from.scale <= to.scale)) return undefined;
      return (value) => decimalText(unscaledDecimal(`${value as Integer | string}`, to.scale), to.scale);
    default:
      return nestedAttempt(from, to);
  }
}

function nestedAttempt(from: DataType, to: DataType): Attempt | undefined {
  if (from.kind === 'list' && to.kind === 'list') {
    const item = converter(from.item, to.item);
    return item && ((value) => (value as Value[]).map(item));
  }
  if (from.kind === 'map' && to.kind === 'map') {
    const [key, item] = [converter(from.key, to.key), converter(from.value, to.value)];
    return key && item && ((value) => new Map([...(value as Map<Value, Value>)].map(([k, v]) => [key(k), item(v)])));
  }
  if (from.kind !== 'struct' || to.kind !== 'struct') return undefined;
  const fields: ((struct: Value[]) => Value)[] = [];
  for (const { name, type } of to.fields) {
    const index = from.fields.findIndex((field) => field.name === name);
    const convert = index < 0 ? () => null : converter(from.fields[index].type, type);
    if (!convert) return undefined;
    fields.push((struct) => convert(struct[index]));
  }
  return (value) => fields.map((field) => field(value as Value[]));
}

/** Converts values, or is undefined if the types don't convert. A value that doesn't fit is an error, or null. */
export function converter(
  from: DataType,
  to: DataType,
  onFailure: 'error' | 'null' = 'error',
): ((value: Value) => Value) | undefined {
  const convert = attempt(from, to);
  if (!convert) return undefined;
  return (value) => {
    const result = value === null ? null : convert(value);
    if (result !== undefined || onFailure === 'null') return result ?? null;
    return fail('value', `cannot convert ${quoted(textFormatter(from)(value))} to ${typeName(to)}`, {
      hint: 'TRY_CAST gives null for such values',
    });
  };
}

export function convertColumn(column: Column, to: DataType): Column {
  if (sameType(column.type, to)) return column;
  if (column.type.kind === 'null') return nullColumn(to, column.length);
  if (column.layout === 'number' && column.type.kind === 'int' && to.kind === 'float') {
    return numberColumn(to, column.values, column.valid);
  }
  const convert = converter(column.type, to);
  if (!convert) throw new TypeError(`cannot convert ${typeName(column.type)} to ${typeName(to)}`);
  return columnOf(to, valuesOf(column).map(convert));
}
