/** Arrow's types and ours. */
import * as arrow from '@uwdata/flechette';
import { fail } from '../core/errors.ts';
import * as types from '../core/types.ts';
import type { DataType, Field } from '../core/types.ts';

const { Type } = arrow;

export interface TableField extends Field {
  /** A date, or a timestamp with no zone. Its values are read as if they were in UTC. */
  readonly wallClock?: boolean;
}

export const EXTENSION_NAME = 'ARROW:extension:name';
export const UUID = 'arrow.uuid';

export function fieldFromArrow(field: arrow.Field): TableField {
  const stored = field.type.typeId === Type.Dictionary ? field.type.dictionary : field.type;
  const wallClock = stored.typeId === Type.Date || (stored.typeId === Type.Timestamp && !stored.timezone);
  return { name: field.name, type: typeFromArrow(field), ...(wallClock && { wallClock }) };
}

function typeFromArrow(field: arrow.Field): DataType {
  const { type } = field;
  switch (type.typeId) {
    case Type.Null:
      return types.NULL;
    case Type.Bool:
      return types.BOOL;
    case Type.Int:
      return type.bitWidth === 64 && !type.signed ? { kind: 'decimal', precision: 20, scale: 0 } : types.INT;
    case Type.Float:
      return types.FLOAT;
    case Type.Decimal:
      return { kind: 'decimal', precision: type.precision - Math.min(0, type.scale), scale: Math.max(0, type.scale) };
    case Type.Date:
    case Type.Timestamp:
      return types.TIME;
    case Type.Duration:
      return types.DURATION;
    // A time of day or a calendar interval is no instant and has no fixed length, so it is kept as ISO 8601 text.
    case Type.Time:
    case Type.Interval:
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
      return types.STRING;
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
    case Type.FixedSizeBinary:
      return field.metadata?.get(EXTENSION_NAME) === UUID ? types.STRING : types.BYTES;
    case Type.Dictionary:
      return typeFromArrow({ ...field, type: type.dictionary });
    case Type.List:
    case Type.LargeList:
    case Type.FixedSizeList:
    case Type.ListView:
    case Type.LargeListView:
      return types.listOf(typeFromArrow(type.children[0]));
    case Type.Map: {
      const [key, value] = (type.children[0].type as arrow.StructType).children.map(typeFromArrow);
      return types.mapOf(key, value);
    }
    case Type.Struct:
      return types.structOf(type.children.map((child) => ({ name: child.name, type: typeFromArrow(child) })));
    default:
      return fail('file', `the column ${field.name} is an Arrow union or is run-end encoded, which cannot be read`, {
        hint: 'cast it to a plain type when you save the file',
      });
  }
}

export function fieldToArrow({ name, type }: Field): arrow.Field {
  return arrow.field(name, typeToArrow(type));
}

function typeToArrow(type: DataType): arrow.DataType {
  switch (type.kind) {
    case 'null':
      return arrow.nullType();
    case 'bool':
      return arrow.bool();
    case 'int':
      return arrow.int64();
    case 'float':
      return arrow.float64();
    case 'decimal':
      return arrow.decimal(type.precision, type.scale, type.precision > 38 ? 256 : 128);
    case 'string':
      return arrow.utf8();
    case 'bytes':
      return arrow.binary();
    case 'time':
      return arrow.timestamp(arrow.TimeUnit.MICROSECOND, 'UTC');
    case 'duration':
      return arrow.duration(arrow.TimeUnit.MICROSECOND);
    case 'list':
      return arrow.list(arrow.field('element', typeToArrow(type.item)));
    case 'map':
      return arrow.map(typeToArrow(type.key), typeToArrow(type.value));
    case 'struct':
      return arrow.struct(type.fields.map(fieldToArrow));
  }
}

/** An IPC stream that holds a schema and no rows. */
export function encodeSchema(fields: readonly arrow.Field[], metadata?: Map<string, string>): Uint8Array {
  return arrow.tableToIPC(new arrow.Table({ fields: [...fields], metadata }, []), { format: 'stream' }) as Uint8Array;
}

export const decodeSchema = (bytes: Uint8Array): arrow.Field[] => arrow.tableFromIPC(bytes).schema.fields;
