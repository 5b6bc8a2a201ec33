/** The lake's Parquet files: safe column names, and times as plain 64-bit microseconds. */
import { crc32 } from 'node:zlib';
import { nullColumn, type Batch, type Column } from '../core/column.ts';
import { convertColumn } from '../core/convert.ts';
import { fail } from '../core/errors.ts';
import { concatRows } from '../core/reshape.ts';
import { SEQ } from '../core/stream.ts';
import { INT, itemType, listOf, mapOf, structOf, type DataType } from '../core/types.ts';
import { assemble } from '../parquet/assembler.ts';
import { footerLength } from '../parquet/footer.ts';
import { openParquet, readParquet } from '../parquet/reader.ts';
import { encodeGroup } from '../parquet/writer.ts';
import type { FileRef } from '../runtime/file.ts';
import { sliceRows } from '../core/reshape.ts';
import type { FileRecord } from './records.ts';
import type { Project } from './project.ts';

/** Lower-case letters, digits and underscores, starting with a letter, and unlike any name that is taken. */
export function safeName(name: string, taken: ReadonlySet<string>): string {
  const plain = name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[^a-z\d]+/g, '_');
  const stem = plain
    .replace(/^_|_$/g, '')
    .replace(/^(?![a-z])/, 'c')
    .slice(0, 60);
  let safe = stem;
  for (let number = 2; taken.has(safe); number++) safe = `${stem}_${number}`;
  return safe;
}

function storedType(type: DataType): DataType {
  if (type.kind === 'list') return listOf(storedType(type.item));
  if (type.kind === 'map') return mapOf(storedType(type.key), storedType(type.value));
  if (type.kind === 'struct') return structOf(type.fields.map(({ name, type }) => ({ name, type: storedType(type) })));
  return type.kind === 'time' || type.kind === 'duration' ? INT : type;
}

/** The same values under another type with the same layout. */
function relabel(column: Column, type: DataType): Column {
  if (column.layout === 'list') return { ...column, type, items: relabel(column.items, itemType(type)) };
  if (column.layout !== 'struct' || type.kind !== 'struct') return { ...column, type };
  return { ...column, type, fields: column.fields.map((field, index) => relabel(field, type.fields[index].type)) };
}

const GROUP_ROWS = 2 ** 19;

/** Writes columns that already have their stored names. `key` is the one that holds the keys. */
export async function writeDataFile(
  project: Project,
  path: string,
  shard: number,
  batch: Batch,
  key: string,
): Promise<FileRecord> {
  const columns = new Map([...batch.columns].map(([name, column]) => [name, relabel(column, storedType(column.type))]));
  // Snappy saves little on floats, unordered times and keys, and would double the time to read them.
  const raw = [...batch.columns]
    .filter(([name, { type }]) => type.kind === 'float' || type.kind === 'time' || name === key)
    .map(([name]) => name);
  const groups = [];
  for (let from = 0; from < batch.length; from += GROUP_ROWS) {
    const rows = sliceRows({ ...batch, columns }, from, Math.min(batch.length, from + GROUP_ROWS));
    groups.push(encodeGroup(rows, { raw, deltas: [SEQ], statistics: false }));
  }
  const bytes = assemble(groups, new Map(), { checksums: true });
  if (!(await project.store.create(project.key(path), bytes))) throw new Error(`${path} exists already`);
  const checksum = crc32(bytes.subarray(-8 - footerLength(bytes), -8));
  return { path, shard, rows: batch.length, bytes: bytes.length, checksum };
}

export interface StoredColumn {
  readonly stored: string;
  /** The column to read if the file has none of that name. */
  readonly otherwise?: string;
  /** As it was when the file was written; undefined if the file lacks it. */
  readonly written: DataType | undefined;
  readonly wanted: DataType;
}

export async function readDataFile(file: FileRef, rows: number, wanted: readonly StoredColumn[]): Promise<Column[]> {
  const table = await openParquet(file).catch((error: unknown) => {
    if (!(error instanceof Error && error.message.includes('no such file'))) throw error;
    return fail('damaged', 'this data file of the lake is missing', {
      place: { file: file.name },
      hint: 'restore it from a backup; or, if a vacuum or an erasure has just run, try again',
    });
  });
  if (table.rows !== rows) throw new Error(`${file.name} has ${table.rows} rows, and the catalog says ${rows}`);
  const nameOf = ({ stored, otherwise }: StoredColumn): string =>
    otherwise === undefined || table.fields.some(({ name }) => name === stored) ? stored : otherwise;
  const names = wanted.filter(({ written }) => written).map(nameOf);
  const batches: Batch[] = [];
  for (const split of table.splits) batches.push(await readParquet(split, names));
  const { columns } = concatRows(batches);
  return wanted.map((column) =>
    column.written
      ? convertColumn(relabel(columns.get(nameOf(column)) as Column, column.written), column.wanted)
      : nullColumn(column.wanted, rows),
  );
}
