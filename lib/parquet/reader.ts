/** Reads Parquet a few row groups at a time, fetching only the columns that are asked for. */
import { crc32 } from 'node:zlib';
import type * as arrow from '@uwdata/flechette';
import { batchFromIpc } from '../arrow/decode.ts';
import { decodeSchema, encodeSchema, fieldFromArrow, type TableField } from '../arrow/types.ts';
import type { Batch, Column } from '../core/column.ts';
import { fail, HindcastError, quoted, systemCode } from '../core/errors.ts';
import { concat } from '../core/reshape.ts';
import { fileSize, readRange, type FileRef } from '../runtime/file.ts';
import { assemble, type EncodedGroup } from './assembler.ts';
import { withCodec } from './codec.ts';
import { decodeFlat } from './flat/decode.ts';
import { everydayFields } from './flat/schema.ts';
import { ARROW_SCHEMA, footerLength, MAGIC, parseFooter, type Footer, type StoredGroup } from './footer.ts';
import { keepingDictionary, plainField, schemaMetadata } from './hints.ts';

export interface ParquetSplit extends Pick<Footer, 'columns' | 'groups'> {
  readonly format: 'parquet';
  readonly file: FileRef;
  readonly firstRow: number;
  readonly rows: number;
  readonly bytes: number;
  /** Where the split starts in its one row group, if that is too large to decode whole. */
  readonly offset?: number;
  /** The Arrow schema to decode to. */
  readonly schema: Uint8Array;
}

export interface ParquetTable {
  readonly fields: TableField[];
  readonly rows: number;
  readonly splits: ParquetSplit[];
}

/** Small row groups are read together up to this many rows. */
const SPLIT_ROWS = 2 ** 18;
const MOST_GROUP_ROWS = 2 ** 21;
const TAIL_GUESS = 2 ** 16;

/** Runs a step that fails only if the file's bytes are wrong, and names the file if it does. */
export async function decoding<Result>(file: FileRef, step: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof HindcastError || /^E[A-Z]+$/.test(systemCode(error) ?? '')) throw error;
    const cause =
      error instanceof WebAssembly.RuntimeError || error instanceof TypeError
        ? 'its contents are not valid'
        : (error as Error).message;
    return fail(file.checksum === undefined ? 'file' : 'damaged', `cannot read this Parquet file: ${cause}`, {
      place: { file: file.name },
      hint: 'it may be damaged or only partly written; restore it or save it again',
    });
  }
}

export async function readFooter(file: FileRef): Promise<Footer> {
  const size = await fileSize(file);
  let tail = await readRange(file, Math.max(0, size - TAIL_GUESS), Math.min(size, TAIL_GUESS));
  const magic = Buffer.from(tail.subarray(-4)).toString('latin1');
  if (magic === 'PARE')
    fail('file', 'this Parquet file is encrypted', { place: { file: file.name }, hint: 'save it unencrypted' });
  return decoding(file, async () => {
    if (magic !== MAGIC || size < 12 || footerLength(tail) > size - 12)
      throw new RangeError('it does not end in a footer');
    const length = footerLength(tail) + 8;
    if (length > tail.length) tail = await readRange(file, size - length, length);
    const bytes = tail.subarray(-length, -8);
    if (file.checksum !== undefined && crc32(bytes) !== file.checksum) throw new RangeError('its checksum is wrong');
    const footer = parseFooter(bytes);
    const inside = ({ rows, chunks }: StoredGroup): boolean =>
      rows === 0 ||
      (rows > 0 &&
        rows < 2 ** 40 &&
        chunks.flat().every((chunk) => chunk.size > 0 && chunk.offset + chunk.size <= size));
    if (!footer.groups.every(inside)) throw new RangeError('a column lies outside the file');
    return footer;
  });
}

/** The file's own Arrow schema, as other readers would see it. */
export function arrowSchemaOf({ columns, metadata }: Pick<Footer, 'columns' | 'metadata'>): Uint8Array {
  const schema = { rows: 0, columns: columns.map((column) => ({ ...column, chunks: [] })) };
  const read = (hints: [string, string][]): Uint8Array =>
    withCodec((codec) => codec.readSchema(assemble([schema], new Map(hints))).intoIPCStream());
  try {
    const hinted = read([...metadata].filter(([key]) => key === ARROW_SCHEMA));
    decodeSchema(hinted);
    return hinted;
  } catch {
    // A stale or unknown hint should not make the data unreadable.
    return read([]);
  }
}

export async function openParquet(file: FileRef): Promise<ParquetTable> {
  const footer = await readFooter(file);
  const { columns } = footer;
  const names = new Set<string>();
  const repeated = columns.find(({ name }) => names.size === names.add(name).size);
  if (repeated) {
    fail('file', `two columns are named ${quoted(repeated.name)}`, { place: { file: file.name }, hint: 'rename one' });
  }
  return decoding(file, () => {
    const fields =
      everydayFields(footer)?.plain ??
      decodeSchema(arrowSchemaOf(footer)).map((field, index) => plainField(field, columns[index]));
    const base = { format: 'parquet' as const, file, columns, schema: encodeSchema(fields) };
    const splits: ParquetSplit[] = [];
    let firstRow = 0;
    for (const group of footer.groups.filter(({ rows }) => rows > 0)) {
      const bytes = group.chunks.flat().reduce((total, chunk) => total + chunk.size, 0);
      const last = splits.at(-1);
      if (group.rows > MOST_GROUP_ROWS) {
        for (let offset = 0; offset < group.rows; offset += MOST_GROUP_ROWS / 2) {
          const rows = Math.min(MOST_GROUP_ROWS / 2, group.rows - offset);
          splits.push({
            ...base,
            groups: [group],
            firstRow: firstRow + offset,
            rows,
            bytes: (bytes * rows) / group.rows,
            offset,
          });
        }
      } else if (last && last.offset === undefined && last.rows + group.rows <= SPLIT_ROWS) {
        splits[splits.length - 1] = {
          ...last,
          groups: [...last.groups, group],
          rows: last.rows + group.rows,
          bytes: last.bytes + bytes,
        };
      } else {
        splits.push({ ...base, groups: [group], firstRow, rows: group.rows, bytes });
      }
      firstRow += group.rows;
    }
    return { fields: fields.map(fieldFromArrow), rows: firstRow, splits };
  });
}

/** The bytes of some columns of one row group, still encoded. */
export async function loadGroup(
  split: ParquetSplit,
  group: StoredGroup,
  indices: readonly number[],
): Promise<EncodedGroup> {
  const columns = [];
  for (const index of indices) {
    const chunks = [];
    for (const chunk of group.chunks[index]) {
      const bytes = await readRange(split.file, chunk.offset, chunk.size);
      if (bytes.length < chunk.size) throw new RangeError('it ends early');
      if (chunk.checksum !== undefined && crc32(bytes) !== chunk.checksum)
        throw new RangeError('its checksum is wrong');
      chunks.push({ ...chunk, bytes });
    }
    columns.push({ ...split.columns[index], chunks });
  }
  return { rows: group.rows, columns };
}

export async function readParquet(split: ParquetSplit, names: readonly string[]): Promise<Batch> {
  const positions = new Map(split.columns.map(({ name }, index) => [name, index]));
  const indices = [...new Set(names)].map((name) => positions.get(name) as number);
  if (indices.length === 0) return { length: split.rows, columns: new Map() };
  const fields = decodeSchema(split.schema);
  return decoding(split.file, async () => {
    const columns = new Map<string, Column>();
    for (const index of indices) {
      const groups: EncodedGroup[] = [];
      for (const group of split.groups) groups.push(await loadGroup(split, group, [index]));
      const chunks = groups.flatMap((group) => group.columns[0].chunks);
      const flat = decodeFlat(split.columns[index], fields[index], chunks, {
        offset: split.offset ?? 0,
        rows: split.rows,
      });
      columns.set(
        split.columns[index].name,
        flat ?? concat(groups.map((group) => decodeGroup(split, group, fields[index]))),
      );
    }
    return { length: split.rows, columns };
  });
}

/** Decodes a row group of one column with the codec. */
function decodeGroup({ offset, rows }: ParquetSplit, group: EncodedGroup, field: arrow.Field): Column {
  const hint = keepingDictionary(field, group.columns[0].chunks[0], group.rows);
  const file = assemble([group], new Map([schemaMetadata([hint])]));
  const options = offset === undefined ? { batchSize: group.rows } : { batchSize: rows, offset, limit: rows };
  const [column] = batchFromIpc(
    withCodec((codec) => codec.readParquet(file, options).intoIPCStream()),
  ).columns.values();
  if (column.length !== options.batchSize) throw new RangeError('rows are missing');
  return column;
}
