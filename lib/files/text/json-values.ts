/** The types and values of JSON's lists and objects. */
import { fitsInt64, narrow } from '../../core/integers.ts';
import { BOOL, commonType, FLOAT, INT, isNested, listOf, mapOf, NULL, STRING, structOf } from '../../core/types.ts';
import type { DataType } from '../../core/types.ts';
import type { Value } from '../../core/values.ts';
import { QUOTE } from './cells.ts';
import { CLOSE_LIST, CLOSE_OBJECT, COLON, OPEN_LIST, OPEN_OBJECT, type JsonScanner } from './json-scanner.ts';

/** Objects with more distinct keys than this are maps: their keys are data. */
const MOST_FIELDS = 200;
export const WHOLE_DECIMAL: DataType = { kind: 'decimal', precision: 38, scale: 0 };

/** What has been seen at one place in the values so far. Where kinds clash, the place holds their text. */
export interface Shape {
  scalar: DataType;
  item?: Shape;
  fields?: Map<string, Shape>;
  /** Takes over from `fields` once they are too many. */
  entry?: Shape;
}

export const emptyShape = (): Shape => ({ scalar: NULL });

function bareType(text: string): DataType {
  if (text === 'null') return NULL;
  if (text === 'true' || text === 'false') return BOOL;
  if (!/^-?\d+$/.test(text)) return FLOAT;
  if (text.length > 38) return STRING;
  return text.length < 19 || fitsInt64(BigInt(text)) ? INT : WHOLE_DECIMAL;
}

function bareText(scanner: JsonScanner): string {
  const start = scanner.at;
  scanner.skip(0);
  return scanner.bytes.toString('utf8', start, scanner.at);
}

export function eachItem(scanner: JsonScanner, visit: () => void): void {
  scanner.at++;
  if (scanner.accept(CLOSE_LIST)) return;
  do visit();
  while (scanner.more(CLOSE_LIST));
}

/** Calls `visit`, which must pass the value, for each member of the object that the scanner is at. */
export function eachMember(scanner: JsonScanner, visit: (key: string) => void): void {
  scanner.expect(OPEN_OBJECT);
  if (scanner.accept(CLOSE_OBJECT)) return;
  do {
    const key = scanner.text(scanner.string());
    scanner.expect(COLON);
    visit(key);
  } while (scanner.more(CLOSE_OBJECT));
}

function fieldShape(shape: Shape, key: string): Shape {
  if (shape.entry) return shape.entry;
  const fields = (shape.fields ??= new Map<string, Shape>());
  let field = fields.get(key);
  if (!field && fields.size === MOST_FIELDS) return entryShape(shape);
  if (!field) fields.set(key, (field = emptyShape()));
  return field;
}

function entryShape(shape: Shape): Shape {
  shape.entry ??= emptyShape();
  for (const field of shape.fields?.values() ?? []) mergeShape(shape.entry, field);
  shape.fields = new Map();
  return shape.entry;
}

/** Adds the value that the scanner is at. */
export function addToShape(shape: Shape, scanner: JsonScanner): void {
  const byte = scanner.peek();
  if (byte === OPEN_LIST) {
    const item = (shape.item ??= emptyShape());
    eachItem(scanner, () => addToShape(item, scanner));
  } else if (byte === OPEN_OBJECT) {
    shape.fields ??= new Map();
    eachMember(scanner, (key) => addToShape(fieldShape(shape, key), scanner));
  } else if (byte === QUOTE) {
    scanner.string();
    shape.scalar = STRING;
  } else {
    shape.scalar = commonType(shape.scalar, bareType(bareText(scanner))) ?? STRING;
  }
}

export function mergeShape(into: Shape, from: Shape): void {
  into.scalar = commonType(into.scalar, from.scalar) ?? STRING;
  if (from.item) mergeShape((into.item ??= emptyShape()), from.item);
  if (from.entry) mergeShape(entryShape(into), from.entry);
  if (from.fields) into.fields ??= new Map();
  for (const [key, field] of from.fields ?? []) mergeShape(fieldShape(into, key), field);
}

export function shapeType({ scalar, item, fields, entry }: Shape): DataType {
  if (Number(scalar.kind !== 'null') + Number(item !== undefined) + Number(fields !== undefined) > 1) return STRING;
  if (item) return listOf(shapeType(item));
  if (!fields) return scalar;
  // Parquet cannot hold a struct with no fields.
  if (fields.size === 0) return mapOf(STRING, entry ? shapeType(entry) : NULL);
  return structOf([...fields].map(([name, field]) => ({ name, type: shapeType(field) })));
}

/** The value that the scanner is at, as a type that holds its shape. */
export function jsonValue(scanner: JsonScanner, type: DataType): Value {
  const byte = scanner.peek();
  if (byte === QUOTE) return scanner.text(scanner.string());
  if (byte === OPEN_LIST && type.kind === 'list') {
    const items: Value[] = [];
    eachItem(scanner, () => items.push(jsonValue(scanner, type.item)));
    return items;
  }
  if (byte === OPEN_OBJECT && type.kind === 'map') {
    const entries = new Map<Value, Value>();
    eachMember(scanner, (key) => entries.set(key, jsonValue(scanner, type.value)));
    return entries;
  }
  if (byte === OPEN_OBJECT && type.kind === 'struct') {
    const values = new Array<Value>(type.fields.length).fill(null);
    eachMember(scanner, (key) => {
      const index = type.fields.findIndex(({ name }) => name === key);
      if (index < 0) scanner.skip(0);
      else values[index] = jsonValue(scanner, type.fields[index].type);
    });
    return values;
  }
  const text = bareText(scanner);
  if (text === 'null' || isNested(type)) return null;
  if (type.kind === 'int') return text.length < 16 ? Number(text) + 0 : narrow(BigInt(text));
  return type.kind === 'float' ? Number(text) : type.kind === 'bool' ? text === 'true' : text;
}
