/** Results as Parquet's row groups. */
import { decodeSchema, encodeSchema, fieldToArrow } from '../arrow/types.ts';
import { nullColumn, type Batch } from '../core/column.ts';
import { sliceRows } from '../core/reshape.ts';
import type { Field } from '../core/types.ts';
import type { SpineOrigin } from '../engine/sections.ts';
import type { EncodedColumn, EncodedGroup } from '../parquet/assembler.ts';
import { encodeFlat } from '../parquet/flat/encode.ts';
import { ARROW_SCHEMA } from '../parquet/footer.ts';
import { encodeGroup } from '../parquet/writer.ts';
import { carry, type Carried } from './carry.ts';

/** The footer's Arrow schema, from which pandas and Polars restore zones, durations and categories. */
export function resultMetadata(fields: readonly Field[], carried: Carried | undefined): [string, string][] {
  const own = new Map(carried ? decodeSchema(carried.schema).map((field) => [field.name, field]) : []);
  const all = fields.map((field) => own.get(field.name) ?? fieldToArrow(field));
  // PyArrow looks for pandas' record inside the schema, and other readers beside it.
  const pandas = new Map(carried?.pandas === undefined ? [] : [['pandas', carried.pandas]]);
  return [[ARROW_SCHEMA, Buffer.from(encodeSchema(all, pandas)).toString('base64')], ...pandas];
}

/** The codec's memory never shrinks, so it is given a few columns at a time. */
const CELLS_AT_ONCE = 2 ** 18;

function encodeColumns({ length, columns }: Batch): EncodedColumn[] {
  const encoded = new Map(
    [...columns].map(([name, column]) => [name, length > 0 ? encodeFlat(name, column) : undefined]),
  );
  const rest = [...columns].filter(([name]) => !encoded.get(name));
  const step = Math.max(1, Math.floor(CELLS_AT_ONCE / Math.max(1, length)));
  for (let at = 0; at < rest.length; at += step) {
    for (const column of encodeGroup({ length, columns: new Map(rest.slice(at, at + step)) }).columns)
      encoded.set(column.name, column);
  }
  return [...encoded.values()] as EncodedColumn[];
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

/** What gives a result with no rows its columns. */
export function emptyGroup(fields: readonly Field[], carried: Carried | undefined): EncodedGroup {
  const own = encodeColumns({
    length: 0,
    columns: new Map(fields.map(({ name, type }) => [name, nullColumn(type, 0)])),
  });
  const stored = new Map(carried?.columns.map((column) => [column.name, column]));
  return { rows: 0, columns: own.map((column) => ({ ...column, ...stored.get(column.name) })) };
}
