/**
 * A Parquet or Arrow spine's columns reach a Parquet result without passing through our own types, so that an int32,
 * a date or a nanosecond timestamp stays what it was.
 */
import { isDeepStrictEqual } from 'node:util';
import * as arrow from '@uwdata/flechette';
import { decodeSchema, encodeSchema } from '../arrow/types.ts';
import type { SpineOrigin } from '../engine/sections.ts';
import { withArrowStream } from '../files/ipc/reader.ts';
import { isStoredAs, type Spine } from '../files/spine.ts';
import type { ArrowSplit, Split } from '../files/split.ts';
import { assemble, type EncodedColumn, type EncodedGroup } from '../parquet/assembler.ts';
import { everydayFields } from '../parquet/flat/schema.ts';
import { ELEMENT, leavesOf, PHYSICAL, type ColumnSchema, type Footer } from '../parquet/footer.ts';
import { plainField, schemaMetadata } from '../parquet/hints.ts';
import { arrowSchemaOf, decoding, loadGroup, readFooter, type ParquetSplit } from '../parquet/reader.ts';
import { numberAt } from '../parquet/thrift.ts';
import { encodeTable } from '../parquet/writer.ts';

/** The spine's columns that are carried over. */
export interface Carried {
  readonly columns: readonly ColumnSchema[];
  /** Their Arrow schema. */
  readonly schema: Uint8Array;
  /** Their bytes are copied. Otherwise, since sections cut across row groups, they are decoded and encoded again. */
  readonly copied: boolean;
  /** What pandas wrote of the columns and the index, if all are carried. */
  readonly pandas?: string;
}

const positionsIn = ({ columns }: Pick<Footer, 'columns'>): Map<string, number> =>
  new Map(columns.map(({ name }, index) => [name, index]));

export async function planCarrying(spine: Spine, origins: readonly SpineOrigin[]): Promise<Carried | undefined> {
  const perFile = [...new Map(spine.splits.map((split) => [split.file, split])).values()];
  const sources = perFile.map(({ source }) => source);
  if (sources.length > 0 && sources.every(({ format }) => format === 'arrow')) return planArrow(spine, perFile);
  if (!sources.every((source) => source.format === 'parquet')) return undefined;
  // A spine with no rows has no split to tell its format by.
  const footer = await (sources.length > 0
    ? readFooter(sources[0].file)
    : readFooter(spine.files[0].ref).catch(() => undefined));
  if (!footer) return undefined;
  const [own, others] = [positionsIn(footer), sources.map(positionsIn)];
  const indices = spine.fields.flatMap((field) => {
    const index = own.get(field.name) ?? -1;
    const alike = (source: ParquetSplit, file: number): boolean =>
      isStoredAs(perFile[file], field) &&
      isDeepStrictEqual(source.columns[others[file].get(field.name) ?? -1], footer.columns[index]);
    return index >= 0 && sources.every(alike) ? [index] : [];
  });
  if (indices.length === 0) return undefined;
  const copied = origins.every(
    ({ split, from, to }) => to - from === split.rows && (split.source as ParquetSplit).offset === undefined,
  );
  const arrowFields = (copied && everydayFields(footer)?.own) || decodeSchema(arrowSchemaOf(footer));
  const columns = indices.map((index) => footer.columns[index]);
  const fields = indices.map((index, at) => {
    // Spark's timestamps would be decoded as nanoseconds, which end in 2262.
    const legacy = leavesOf(columns[at]).some((leaf) => numberAt(leaf, ELEMENT.type) === PHYSICAL.int96);
    return legacy && !copied ? plainField(arrowFields[index], columns[at]) : arrowFields[index];
  });
  const pandas = indices.length === spine.fields.length ? pandasMetadata(footer) : undefined;
  return { columns, schema: encodeSchema(fields), copied, pandas };
}

/** Whether Parquet has a type that means the same. An ordered category does not, since its order would be lost. */
function fitsParquet(type: arrow.DataType): boolean {
  const { Type, TimeUnit } = arrow;
  switch (type.typeId) {
    case Type.Int:
      return true;
    case Type.Float:
      return type.precision !== arrow.Precision.HALF;
    case Type.Date:
      return type.unit === arrow.DateUnit.DAY;
    case Type.Time:
    case Type.Timestamp:
      return type.unit !== TimeUnit.SECOND;
    case Type.Dictionary:
      return !type.ordered && (type.dictionary.typeId === Type.Utf8 || type.dictionary.typeId === Type.LargeUtf8);
    default:
      return false;
  }
}

function planArrow(spine: Spine, perFile: readonly Split[]): Carried | undefined {
  const schemas = perFile.map(({ source }) => decodeSchema((source as ArrowSplit).schema));
  const byName = schemas.map((fields) => new Map(fields.map((field) => [field.name, field])));
  const fields = spine.fields.flatMap((field) => {
    const own = byName[0].get(field.name);
    const alike = (split: Split, file: number): boolean =>
      isStoredAs(split, field) && isDeepStrictEqual(byName[file].get(field.name), own);
    return own && fitsParquet(own.type) && perFile.every(alike) ? [own] : [];
  });
  if (fields.length === 0) return undefined;
  const schema = encodeSchema(fields);
  return { columns: encodeTable((codec) => codec.Table.fromIPCStream(schema)).columns, schema, copied: false };
}

/** Some rows of these groups, as one. */
function cut(groups: readonly EncodedGroup[], schema: Uint8Array, offset: number, rows: number): EncodedGroup {
  const file = assemble(groups, new Map([schemaMetadata(decodeSchema(schema))]));
  return encodeTable((codec) => codec.readParquet(file, { offset, limit: rows, batchSize: rows }));
}

/** Without `column_indexes`, since pandas would force the features' names into the type of the spine's names. */
function pandasMetadata({ metadata }: Footer): string | undefined {
  try {
    const written: unknown = JSON.parse(metadata.get('pandas') ?? 'null');
    return written && typeof written === 'object' ? JSON.stringify({ ...written, column_indexes: [] }) : undefined;
  } catch {
    // It is only a hint, so the columns are carried without it.
    return undefined;
  }
}

/** The carried columns of a section's rows, as one or more row groups. */
export function carry({ split, from, to }: SpineOrigin, { columns, schema, copied }: Carried): Promise<EncodedGroup[]> {
  if (split.source.format === 'arrow') {
    const names = columns.map(({ name }) => name);
    return withArrowStream(split.source, names, (stream) => {
      const whole = encodeTable((codec) => codec.Table.fromIPCStream(stream));
      return [to - from === split.rows ? whole : cut([whole], schema, from, to - from)];
    });
  }
  const source = split.source as ParquetSplit;
  const positions = positionsIn(source);
  const indices = columns.map(({ name }) => positions.get(name) as number);
  return decoding(source.file, async () => {
    const groups: EncodedGroup[] = [];
    for (const group of source.groups) groups.push(await loadGroup(source, group, indices));
    if (copied) return groups;
    const { rows, columns: encoded } = cut(groups, schema, (source.offset ?? 0) + from, to - from);
    return [{ rows, columns: encoded.map((column, index) => annotated(column, columns[index])) }];
  });
}

/** The codec forgets that sixteen bytes were a UUID. */
function annotated(column: EncodedColumn, original: ColumnSchema): EncodedColumn {
  const [element, old] = [column.elements[0], original.elements[0]];
  const same = [ELEMENT.type, ELEMENT.length, ELEMENT.repetition].every(
    (id) => numberAt(element, id) === numberAt(old, id),
  );
  return same && numberAt(old, ELEMENT.type) === PHYSICAL.fixedBytes
    ? { ...column, elements: original.elements }
    : column;
}
