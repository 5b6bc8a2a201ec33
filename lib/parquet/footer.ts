/** A Parquet file's footer, regrouped by top-level column. Field numbers are those of parquet.thrift. */
import { numberAt, readStruct, structAt, structsAt, textAt, without, type Struct } from './thrift.ts';

export const MAGIC = 'PAR1';
export const ARROW_SCHEMA = 'ARROW:schema';
/** The lake's files list a CRC-32 for every column chunk, in file order, under this key. */
export const CHECKSUMS = 'hindcast.crc32';

export const FILE = { version: 1, schema: 2, rows: 3, groups: 4, metadata: 5, createdBy: 6, columnOrders: 7 };
export const ELEMENT = { type: 1, length: 2, repetition: 3, name: 4, children: 5, convertedType: 6, logicalType: 10 };
export const PHYSICAL = { boolean: 0, int32: 1, int64: 2, int96: 3, float: 4, double: 5, bytes: 6, fixedBytes: 7 };
export const REPETITION = { required: 0, optional: 1, repeated: 2 };
export const GROUP = { chunks: 1, bytes: 2, rows: 3 };
export const CHUNK = { offset: 2, meta: 3 };
export const META = {
  type: 1,
  encodings: 2,
  path: 3,
  codec: 4,
  values: 5,
  rawSize: 6,
  size: 7,
  dataPage: 9,
  dictionaryPage: 11,
  statistics: 12,
};
/** These point outside the chunk: an index page, and a Bloom filter's place and size. */
const META_POINTERS = [10, 14, 15];

export interface ColumnSchema {
  readonly name: string;
  /** The column's schema elements, depth first. */
  readonly elements: readonly Struct[];
}

/** The pages of one leaf column in one row group. */
export interface Chunk {
  readonly meta: Struct;
  readonly offset: number;
  readonly size: number;
  readonly checksum?: number;
}

export interface StoredGroup {
  readonly rows: number;
  /** For each top-level column, its leaves' chunks. */
  readonly chunks: readonly (readonly Chunk[])[];
}

export interface Footer {
  readonly columns: readonly ColumnSchema[];
  readonly groups: readonly StoredGroup[];
  readonly metadata: ReadonlyMap<string, string>;
}

export const leavesOf = ({ elements }: ColumnSchema): Struct[] =>
  elements.filter((element) => !numberAt(element, ELEMENT.children) && element.has(ELEMENT.type));

/** The footer's length, from a file's last eight bytes. */
export const footerLength = (tail: Uint8Array): number => Buffer.from(tail.subarray(-8)).readUInt32LE(0);

/** Throws if the bytes are not a footer. */
export function parseFooter(bytes: Uint8Array): Footer {
  const file = readStruct(bytes);
  const columns = topLevelColumns(structsAt(file, FILE.schema));
  const widths = columns.map((column) => leavesOf(column).length);
  const metadata = new Map(structsAt(file, FILE.metadata).map((pair) => [textAt(pair, 1), textAt(pair, 2)]));
  const checksums = metadata.get(CHECKSUMS)?.split(',').map(Number);
  // With no column orders, a writer's minimums and maximums follow an order of its own.
  const dropped = file.has(FILE.columnOrders) ? META_POINTERS : [...META_POINTERS, META.statistics];
  let ordinal = 0;
  const groups = structsAt(file, FILE.groups).map((group) => {
    const leaves = structsAt(group, GROUP.chunks).map((chunk): Chunk => {
      const meta = structAt(chunk, CHUNK.meta);
      if (!meta) throw new RangeError('a column has no metadata');
      const pages = [numberAt(meta, META.dataPage) ?? 0, numberAt(meta, META.dictionaryPage) ?? 0];
      const offset = Math.min(...pages.map((page) => (page > 0 ? page : Infinity)));
      const size = numberAt(meta, META.size) ?? 0;
      return { meta: without(meta, dropped), offset, size, checksum: checksums?.[ordinal++] };
    });
    if (leaves.length !== widths.reduce((a, b) => a + b, 0))
      throw new RangeError('the columns do not match the schema');
    return { rows: numberAt(group, GROUP.rows) ?? 0, chunks: widths.map((width) => leaves.splice(0, width)) };
  });
  if (groups.reduce((total, { rows }) => total + rows, 0) < (numberAt(file, FILE.rows) ?? 0)) {
    throw new RangeError('rows are missing');
  }
  return { columns, groups, metadata };
}

function topLevelColumns(elements: readonly Struct[]): ColumnSchema[] {
  const columns: ColumnSchema[] = [];
  for (let at = 1; at < elements.length;) {
    const start = at;
    for (let open = 1; open > 0; open--) open += numberAt(elements[at++], ELEMENT.children) ?? 0;
    columns.push({ name: textAt(elements[start], ELEMENT.name), elements: elements.slice(start, at) });
  }
  return columns;
}
