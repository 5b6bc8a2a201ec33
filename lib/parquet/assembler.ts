/**
 * Puts encoded column chunks together as a file. This is how row groups encoded on different threads become one
 * file, how a spine's columns reach the result byte for byte, and how the codec is given just the chunks it needs.
 */
import { crc32 } from 'node:zlib';
import {
  CHECKSUMS,
  CHUNK,
  ELEMENT,
  FILE,
  GROUP,
  leavesOf,
  MAGIC,
  META,
  type Chunk,
  type ColumnSchema,
} from './footer.ts';
import {
  BINARY,
  I32,
  I64,
  LIST,
  merged,
  numberAt,
  struct,
  STRUCT,
  structList,
  without,
  writeStruct,
  type Struct,
} from './thrift.ts';

export interface LoadedChunk extends Chunk {
  readonly bytes: Uint8Array;
}

export interface EncodedColumn extends ColumnSchema {
  readonly chunks: readonly LoadedChunk[];
}

export interface EncodedGroup {
  readonly rows: number;
  readonly columns: readonly EncodedColumn[];
}

const bytesOf = (text: string): Uint8Array => Buffer.from(text);

/** Gives the file's bytes in order: `start`, `add` for each row group, then `finish`. */
export class ParquetAssembler {
  private position = 0;
  private rows = 0;
  private columns: readonly ColumnSchema[] = [];
  private readonly groups: Struct[] = [];
  private readonly checksums: number[] | undefined;

  constructor(options: { checksums?: boolean } = {}) {
    this.checksums = options.checksums ? [] : undefined;
  }

  start(): Uint8Array {
    this.position = MAGIC.length;
    return bytesOf(MAGIC);
  }

  /** Every group has the same columns. One with no rows gives only the schema. */
  add({ rows, columns }: EncodedGroup): Uint8Array[] {
    this.columns = columns.map(({ name, elements }) => ({ name, elements }));
    if (rows === 0) return [];
    const chunks = columns.flatMap((column) => column.chunks);
    const rawSize = chunks.reduce((total, { meta }) => total + (numberAt(meta, META.rawSize) ?? 0), 0);
    const placed = structList(chunks.map((chunk) => this.place(chunk)));
    this.groups.push(struct([GROUP.chunks, LIST, placed], [GROUP.bytes, I64, rawSize], [GROUP.rows, I64, rows]));
    this.rows += rows;
    return chunks.map((chunk) => chunk.bytes);
  }

  finish(metadata: ReadonlyMap<string, string>): Uint8Array {
    const pairs = [...metadata, ...(this.checksums ? [[CHECKSUMS, this.checksums.join()]] : [])];
    const root = struct([ELEMENT.name, BINARY, bytesOf('schema')], [ELEMENT.children, I32, this.columns.length]);
    const typeDefinedOrder = struct([1, STRUCT, struct()]);
    const footer = writeStruct(
      struct(
        [FILE.version, I32, 1],
        [FILE.schema, LIST, structList([root, ...this.columns.flatMap((column) => column.elements)])],
        [FILE.rows, I64, this.rows],
        [FILE.groups, LIST, structList(this.groups)],
        [
          FILE.metadata,
          LIST,
          structList(pairs.map(([k, v]) => struct([1, BINARY, bytesOf(k)], [2, BINARY, bytesOf(v)]))),
        ],
        [FILE.createdBy, BINARY, bytesOf('hindcast version 1 (build parquet-wasm)')],
        [FILE.columnOrders, LIST, structList(this.columns.flatMap(leavesOf).map(() => typeDefinedOrder))],
      ),
    );
    const length = Buffer.alloc(4);
    length.writeUInt32LE(footer.length);
    return Buffer.concat([footer, length, bytesOf(MAGIC)]);
  }

  private place({ meta, offset, bytes }: LoadedChunk): Struct {
    const start = this.position;
    this.position += bytes.length;
    this.checksums?.push(crc32(bytes));
    let moved = without(meta, [META.dictionaryPage]);
    for (const id of [META.dataPage, META.dictionaryPage]) {
      const page = numberAt(meta, id) ?? 0;
      if (page > 0) moved = merged(moved, struct([id, I64, page - offset + start]));
    }
    return struct([CHUNK.offset, I64, start], [CHUNK.meta, STRUCT, moved]);
  }
}

export function assemble(
  groups: readonly EncodedGroup[],
  metadata: ReadonlyMap<string, string>,
  options?: { checksums?: boolean },
): Uint8Array {
  const assembler = new ParquetAssembler(options);
  return Buffer.concat([
    assembler.start(),
    ...groups.flatMap((group) => assembler.add(group)),
    assembler.finish(metadata),
  ]);
}
