/** The Arrow types that we ask the codec to decode columns as. */
import * as arrow from '@uwdata/flechette';
import { encodeSchema, EXTENSION_NAME, UUID } from '../arrow/types.ts';
import { ARROW_SCHEMA, ELEMENT, leavesOf, META, PHYSICAL, type Chunk, type ColumnSchema } from './footer.ts';
import { numberAt, structAt, type Struct } from './thrift.ts';

const { Type } = arrow;
const LOGICAL_UUID = 14;

export const schemaMetadata = (fields: readonly arrow.Field[]): [string, string] => [
  ARROW_SCHEMA,
  Buffer.from(encodeSchema(fields)).toString('base64'),
];

/** Plain layouts, UUIDs marked as such, and Spark's INT96 as microseconds, since nanoseconds end in 2262. */
export function plainField(field: arrow.Field, column: ColumnSchema): arrow.Field {
  return plain(field, leavesOf(column));
}

function plain(field: arrow.Field, leaves: Struct[]): arrow.Field {
  const type = field.type.typeId === Type.Dictionary ? field.type.dictionary : field.type;
  if ('children' in type) {
    const children = type.children.map((child) => plain(child, leaves));
    return arrow.field(field.name, { ...type, children } as arrow.DataType, field.nullable);
  }
  const leaf = leaves.shift() as Struct;
  const uuid = structAt(leaf, ELEMENT.logicalType)?.has(LOGICAL_UUID);
  const metadata = new Map(uuid ? [[EXTENSION_NAME, UUID]] : []);
  return arrow.field(field.name, plainLeaf(type, leaf), field.nullable, metadata);
}

function plainLeaf(type: arrow.DataType, leaf: Struct): arrow.DataType {
  if (numberAt(leaf, ELEMENT.type) === PHYSICAL.int96) return arrow.timestamp(arrow.TimeUnit.MICROSECOND, 'UTC');
  if (type.typeId === Type.LargeUtf8 || type.typeId === Type.Utf8View) return arrow.utf8();
  return type.typeId === Type.LargeBinary || type.typeId === Type.BinaryView ? arrow.binary() : type;
}

const MOST_BYTES_PER_CODE = 4;

/** Strings that are stored as codes into a dictionary stay that way, which spares copying and hashing each row. */
export function keepingDictionary(field: arrow.Field, chunk: Chunk | undefined, rows: number): arrow.Field {
  if (field.type.typeId !== Type.Utf8 || !chunk) return field;
  const dictionarySize = (numberAt(chunk.meta, META.dataPage) ?? 0) - chunk.offset;
  // A writer that gave up on its dictionary part of the way has data pages far larger than codes would be.
  const coded = dictionarySize > 0 && chunk.size - dictionarySize < rows * MOST_BYTES_PER_CODE;
  return coded ? { ...field, type: arrow.dictionary(arrow.utf8(), arrow.int32(), false, 0) } : field;
}
