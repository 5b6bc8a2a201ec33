/** The types of values. Times and durations are whole microseconds; `int` is 64 bits. */
export type DataType =
  | { readonly kind: ScalarKind }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number }
  | { readonly kind: 'list'; readonly item: DataType }
  | { readonly kind: 'map'; readonly key: DataType; readonly value: DataType }
  | { readonly kind: 'struct'; readonly fields: readonly Field[] };

/** `null` is the type of the literal NULL, and of a column that has no values. */
export type ScalarKind = 'null' | 'bool' | 'int' | 'float' | 'string' | 'bytes' | 'time' | 'duration';

export interface Field {
  readonly name: string;
  readonly type: DataType;
  /** Why a column that looks numeric was read as text, for the type error that may follow. */
  readonly reason?: string;
}

export const NULL: DataType = { kind: 'null' };
export const BOOL: DataType = { kind: 'bool' };
export const INT: DataType = { kind: 'int' };
export const FLOAT: DataType = { kind: 'float' };
export const STRING: DataType = { kind: 'string' };
export const BYTES: DataType = { kind: 'bytes' };
export const TIME: DataType = { kind: 'time' };
export const DURATION: DataType = { kind: 'duration' };

export const listOf = (item: DataType): DataType => ({ kind: 'list', item });
export const mapOf = (key: DataType, value: DataType): DataType => ({ kind: 'map', key, value });
export const structOf = (fields: readonly Field[]): DataType => ({ kind: 'struct', fields });

export function typeName(type: DataType): string {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision}, ${type.scale})`;
    case 'list':
      return `list<${typeName(type.item)}>`;
    case 'map':
      return `map<${typeName(type.key)}, ${typeName(type.value)}>`;
    case 'struct':
      return `struct<${type.fields.map((field) => `${JSON.stringify(field.name)}: ${typeName(field.type)}`).join(', ')}>`;
    default:
      return type.kind;
  }
}

export const sameType = (a: DataType, b: DataType): boolean => a === b || typeName(a) === typeName(b);

export const isNumeric = ({ kind }: DataType): boolean => kind === 'int' || kind === 'float' || kind === 'decimal';

/** Lists, maps and structs hold other values; they have no order and cannot be keys. */
export const isNested = ({ kind }: DataType): boolean => kind === 'list' || kind === 'map' || kind === 'struct';

/** The type of a list's items. A map is a list of (key, value) structs. */
export function itemType(type: DataType): DataType {
  if (type.kind === 'list') return type.item;
  if (type.kind !== 'map') throw new TypeError(`${typeName(type)} has no items`);
  return structOf([
    { name: 'key', type: type.key },
    { name: 'value', type: type.value },
  ]);
}

/** The narrowest type that holds the values of both, if there is one. */
export function commonType(a: DataType, b: DataType): DataType | undefined {
  if (b.kind === 'null' || sameType(a, b)) return a;
  if (a.kind === 'null') return b;
  if (isNumeric(a) && isNumeric(b)) return commonNumber(a, b);
  if (a.kind === 'list' && b.kind === 'list') {
    const item = commonType(a.item, b.item);
    return item && listOf(item);
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const key = commonType(a.key, b.key);
    const value = commonType(a.value, b.value);
    return key && value && mapOf(key, value);
  }
  return a.kind === 'struct' && b.kind === 'struct' ? commonStruct(a.fields, b.fields) : undefined;
}

const MAX_PRECISION = 38;

function commonNumber(a: DataType, b: DataType): DataType {
  if (a.kind === 'float' || b.kind === 'float') return FLOAT;
  const [x, y] = [a, b].map((type) => (type.kind === 'decimal' ? type : { precision: 19, scale: 0 }));
  const scale = Math.max(x.scale, y.scale);
  const precision = Math.max(x.precision - x.scale, y.precision - y.scale) + scale;
  return precision > MAX_PRECISION ? FLOAT : { kind: 'decimal', precision, scale };
}

function commonStruct(a: readonly Field[], b: readonly Field[]): DataType | undefined {
  const types = new Map(a.map((field) => [field.name, field.type]));
  for (const field of b) {
    const type = commonType(types.get(field.name) ?? NULL, field.type);
    if (!type) return undefined;
    types.set(field.name, type);
  }
  return structOf([...types].map(([name, type]) => ({ name, type })));
}
