/**
 * Results as Parquet. A Parquet spine's columns are carried over without passing through our own types, so that an
 * int32, a date or a nanosecond timestamp stays what it was.
 */
import { isDeepStrictEqual } from 'node:util';
import { decodeSchema, encodeSchema, fieldToArrow } from '../arrow/types.ts';
import type { Batch } from '../core/column.ts';
import { sliceRows } from '../core/reshape.ts';
import type { Field } from '../core/types.ts';
import type { SpineOrigin } from '../engine/sections.ts';
import { isStoredAs, type Spine } from '../files/spine.ts';
import { assemble, type EncodedColumn, type EncodedGroup } from '../parquet/assembler.ts';
import { ELEMENT, leavesOf } from '../parquet/footer.ts';
import { schemaMetadata } from '../parquet/hints.ts';
import { arrowSchemaOf, decoding, loadGroup, readFooter, type ParquetSplit } from '../parquet/reader.ts';
import { numberAt } from '../parquet/thrift.ts';
import { encodeGroup, encodeTable } from '../parquet/writer.ts';

/** The spine's columns that are carried over. */
export interface Carried {
  readonly names: readonly string[];
  /** Their Arrow schema. */
  readonly schema: Uint8Array;
  /** Their bytes are copied. Otherwise, since sections cut across row groups, they are decoded and encoded again. */
  readonly copied: boolean;
}

const INT96 = 3;

export async function planCarrying(spine: Spine, origins: readonly SpineOrigin[]): Promise<Carried | undefined> {
  const first = spine.splits.at(0)?.source;
  if (first?.format !== 'parquet') return undefined;
  const schemaIn = ({ columns }: ParquetSplit, name: string): unknown => columns.find((column) => column.name === name);
  const perFile = [...new Map(spine.splits.map((split) => [split.file, split])).values()];
  const names = spine.fields
    .filter((field) =>
      perFile.every(
        (split) =>
          isStoredAs(split, field) &&
          isDeepStrictEqual(schemaIn(split.source as ParquetSplit, field.name), schemaIn(first, field.name)),
      ),
    )
    .map(({ name }) => name);
  if (names.length === 0) return undefined;
  const copied = origins.every(
    ({ split, from, to }) => to - from === split.rows && (split.source as ParquetSplit).offset === undefined,
  );
  const [own, plain] = [decodeSchema(arrowSchemaOf(await readFooter(first.file))), decodeSchema(first.schema)];
  const fields = indicesOf(first, names).map((index) => {
    // Spark's timestamps would be decoded as nanoseconds, which end in 2262.
    const legacy = leavesOf(first.columns[index]).some((leaf) => numberAt(leaf, ELEMENT.type) === INT96);
    return legacy && !copied ? plain[index] : own[index];
  });
  return { names, schema: encodeSchema(fields), copied };
}

function indicesOf({ columns }: ParquetSplit, names: readonly string[]): number[] {
  const positions = new Map(columns.map(({ name }, index) => [name, index]));
  return names.map((name) => positions.get(name) as number);
}

/** The footer's Arrow schema, from which pandas and Polars restore zones, durations and categories. */
export function resultSchema(fields: readonly Field[], carried: Carried | undefined): [string, string] {
  const own = new Map(carried ? decodeSchema(carried.schema).map((field) => [field.name, field]) : []);
  return schemaMetadata(fields.map((field) => own.get(field.name) ?? fieldToArrow(field)));
}

async function carry({ split, from, to }: SpineOrigin, { names, schema, copied }: Carried): Promise<EncodedGroup[]> {
  const source = split.source as ParquetSplit;
  return decoding(source.file, async () => {
    const groups: EncodedGroup[] = [];
    for (const group of source.groups) groups.push(await loadGroup(source, group, indicesOf(source, names)));
    if (copied) return groups;
    const file = assemble(groups, new Map([schemaMetadata(decodeSchema(schema))]));
    const rows = { offset: (source.offset ?? 0) + from, limit: to - from, batchSize: to - from };
    return [encodeTable((codec) => codec.readParquet(file, rows))];
  });
}

/** The codec's memory never shrinks, so it is given a few columns at a time. */
const CELLS_AT_ONCE = 2 ** 18;

export function encodeColumns({ length, columns }: Batch): EncodedColumn[] {
  const [all, step] = [[...columns], Math.max(1, Math.floor(CELLS_AT_ONCE / Math.max(1, length)))];
  const encoded: EncodedColumn[] = [];
  for (let at = 0; at < all.length; at += step) {
    encoded.push(...encodeGroup({ length, columns: new Map(all.slice(at, at + step)) }).columns);
  }
  return encoded;
}

/** `batch` has the columns of `names` that are not carried. */
export async function encodeSection(
  origin: SpineOrigin,
  batch: Batch,
  names: readonly string[],
  carried: Carried | undefined,
): Promise<EncodedGroup[]> {
  const groups = carried ? await carry(origin, carried) : [{ rows: batch.length, columns: [] }];
  let from = 0;
  return groups.map(({ rows, columns }) => {
    const own = encodeColumns(sliceRows(batch, from, (from += rows)));
    const byName = new Map([...columns, ...own].map((column) => [column.name, column]));
    return { rows, columns: names.map((name) => byName.get(name) as EncodedColumn) };
  });
}
