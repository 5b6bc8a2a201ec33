/** The Arrow fields of a file whose columns are all everyday ones, without loading the codec. */
import * as arrow from '@uwdata/flechette';
import { decodeSchema } from '../../arrow/types.ts';
import { ARROW_SCHEMA, ELEMENT, PHYSICAL, REPETITION, type ColumnSchema, type Footer } from '../footer.ts';
import { numberAt, structAt, TRUE, type Struct } from '../thrift.ts';

const { Type, TimeUnit } = arrow;
const LOGICAL = { string: 1, date: 6, timestamp: 8, integer: 10 };
const CONVERTED = { utf8: 0, date: 6, int8: 15, int64: 18 };
const UNITS = [TimeUnit.MILLISECOND, TimeUnit.MICROSECOND, TimeUnit.NANOSECOND];

function timestampOf(logical: Struct): arrow.DataType | undefined {
  const unit = UNITS.find((_, index) => structAt(logical, 2)?.has(index + 1));
  return unit === undefined ? undefined : arrow.timestamp(unit, logical.get(1)?.[0] === TRUE ? 'UTC' : null);
}

/** Integers of 8 and 16 bits are stored in 32. */
function narrowWidth(logical: Struct | undefined, converted: number | undefined): 8 | 16 | 32 {
  const integer = logical && structAt(logical, LOGICAL.integer);
  const width = integer ? numberAt(integer, 1) : converted && 8 << (converted - CONVERTED.int8);
  return width === 8 || width === 16 ? width : 32;
}

function typeOf(element: Struct): arrow.DataType | undefined {
  const [logical, converted] = [structAt(element, ELEMENT.logicalType), numberAt(element, ELEMENT.convertedType)];
  const bare = !logical && converted === undefined;
  const signed = logical
    ? structAt(logical, LOGICAL.integer)?.get(2)?.[0] === TRUE
    : converted !== undefined && converted >= CONVERTED.int8 && converted <= CONVERTED.int64;
  const timestamp = logical && structAt(logical, LOGICAL.timestamp);
  switch (numberAt(element, ELEMENT.type)) {
    case PHYSICAL.boolean:
      return bare ? arrow.bool() : undefined;
    case PHYSICAL.int32:
      if (logical ? logical.has(LOGICAL.date) : converted === CONVERTED.date) return arrow.dateDay();
      return bare || signed ? arrow.int(narrowWidth(logical, converted)) : undefined;
    case PHYSICAL.int64:
      return timestamp ? timestampOf(timestamp) : bare || signed ? arrow.int64() : undefined;
    case PHYSICAL.float:
      return bare ? arrow.float32() : undefined;
    case PHYSICAL.double:
      return bare ? arrow.float64() : undefined;
    case PHYSICAL.bytes:
      return (logical ? logical.has(LOGICAL.string) : converted === CONVERTED.utf8) ? arrow.utf8() : undefined;
    default:
      return undefined;
  }
}

function fieldOf({ name, elements }: ColumnSchema): arrow.Field | undefined {
  const repetition = numberAt(elements[0], ELEMENT.repetition);
  const type = elements.length === 1 && repetition !== REPETITION.repeated ? typeOf(elements[0]) : undefined;
  return type && arrow.field(name, type, repetition === REPETITION.optional);
}

/** Whether the writer's own Arrow type says nothing more, as it does of a duration. */
function agrees({ name, type }: arrow.Field, hint: arrow.Field | undefined): boolean {
  if (hint?.name !== name) return false;
  const hinted = hint.type.typeId === Type.Dictionary ? hint.type.dictionary : hint.type;
  if (hinted.typeId === Type.LargeUtf8 || hinted.typeId === Type.Utf8View) return type.typeId === Type.Utf8;
  if (hinted.typeId === Type.Timestamp && type.typeId === Type.Timestamp) return !hinted.timezone === !type.timezone;
  return hinted.typeId === type.typeId && (hinted.typeId !== Type.Int || hinted.signed);
}

/** In their plain layouts, and as the file's writer had them. */
export function everydayFields({
  columns,
  metadata,
}: Footer): { plain: arrow.Field[]; own: arrow.Field[] } | undefined {
  const plain = columns.map(fieldOf);
  if (!plain.every((field) => field !== undefined)) return undefined;
  const hints = metadata.get(ARROW_SCHEMA);
  try {
    const own = hints === undefined ? plain : decodeSchema(Uint8Array.from(Buffer.from(hints, 'base64')));
    return plain.every((field, index) => agrees(field, own[index])) ? { plain, own } : undefined;
  } catch {
    return undefined;
  }
}
