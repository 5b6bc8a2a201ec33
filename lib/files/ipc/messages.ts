/** Finds the messages of an Arrow file or stream, reading none of their bodies. Throws if it cannot. */
import { fileSize, readRange, type FileRef } from '../../runtime/file.ts';
import { asBuffer } from '../text/cells.ts';

export type Range = readonly [offset: number, length: number];

export interface Message {
  readonly kind: number;
  readonly range: Range;
  readonly rows: number;
}

export interface Messages {
  /** A whole message. */
  readonly schema: Uint8Array;
  /** Each dictionary comes before the batches that use it. */
  readonly messages: readonly Message[];
}

export const [SCHEMA, DICTIONARY_BATCH, RECORD_BATCH] = [1, 2, 3];
const MAGIC = 'ARROW1';
const CONTINUATION = -1;
/** The numbers of the fields in Arrow's Message.fbs and File.fbs. */
const MESSAGE = { kind: 1, header: 2, bodyLength: 3 };
const FOOTER = { version: 0, schema: 1, dictionaries: 2, batches: 3 };
const BLOCK_BYTES = 24;

/** Where a field of a FlatBuffers table is, or 0 if the table leaves it out. */
function fieldAt(bytes: Buffer, table: number, field: number): number {
  const directory = table - bytes.readInt32LE(table);
  const offset = 4 + 2 * field < bytes.readUInt16LE(directory) ? bytes.readUInt16LE(directory + 4 + 2 * field) : 0;
  return offset && table + offset;
}

const follow = (bytes: Buffer, at: number): number => at + bytes.readUInt32LE(at);
const longAt = (bytes: Buffer, at: number): number => at && Number(bytes.readBigUInt64LE(at));

/** Undefined at the end of the stream. */
async function readMessage(file: FileRef, offset: number, size: number): Promise<Message | undefined> {
  if (offset >= size) return undefined;
  const prefix = asBuffer(await readRange(file, offset, 8));
  const skip = prefix.readInt32LE(0) === CONTINUATION ? 8 : 4;
  const length = prefix.readUInt32LE(skip - 4);
  if (length === 0) return undefined;
  if (offset + skip + length > size) throw new RangeError('a message lies outside the file');
  const bytes = asBuffer(await readRange(file, offset + skip, length));
  const field = (number: number): number => fieldAt(bytes, follow(bytes, 0), number);
  const kind = bytes[field(MESSAGE.kind)];
  const total = skip + length + longAt(bytes, field(MESSAGE.bodyLength));
  const rows = kind === RECORD_BATCH ? longAt(bytes, fieldAt(bytes, follow(bytes, field(MESSAGE.header)), 0)) : 0;
  if (offset + total > size || rows >= 2 ** 31) throw new RangeError('a message lies outside the file');
  return { kind, range: [offset, total], rows };
}

export async function findMessages(file: FileRef): Promise<Messages> {
  const size = await fileSize(file);
  if (asBuffer(await readRange(file, 0, 6)).toString() === MAGIC) return fromFooter(file, size);
  const messages: Message[] = [];
  for (let at = 0, next; (next = await readMessage(file, at, size)); at += next.range[1]) messages.push(next);
  if (messages[0].kind !== SCHEMA) throw new RangeError('it does not start with a schema');
  return { schema: await readRange(file, ...messages[0].range), messages: messages.slice(1) };
}

/** A file is meant to hold a stream too, but Polars does not write a valid one; the footer is what counts. */
async function fromFooter(file: FileRef, size: number): Promise<Messages> {
  const tail = asBuffer(await readRange(file, Math.max(0, size - 10), 10));
  const length = tail.readUInt32LE(0);
  if (tail.toString('latin1', 4) !== MAGIC || length > size - 10) throw new RangeError('it does not end in a footer');
  const footer = asBuffer(await readRange(file, size - 10 - length, length));
  const field = (number: number): number => fieldAt(footer, follow(footer, 0), number);
  const messages: Message[] = [];
  for (const list of [field(FOOTER.dictionaries), field(FOOTER.batches)].filter((at) => at !== 0)) {
    const blocks = follow(footer, list);
    for (let block = 0; block < footer.readUInt32LE(blocks); block++) {
      const message = await readMessage(file, longAt(footer, blocks + 4 + block * BLOCK_BYTES), size);
      if (!message) throw new RangeError('a batch is missing');
      messages.push(message);
    }
  }
  const version = field(FOOTER.version) && footer.readInt16LE(field(FOOTER.version));
  return { schema: schemaMessage(footer, follow(footer, field(FOOTER.schema)), version), messages };
}

/** A message whose header is the schema inside `footer`, which is carried along whole. */
function schemaMessage(footer: Buffer, schemaAt: number, version: number): Uint8Array {
  const [directory, table, carried] = [4, 16, 32];
  const message = Buffer.alloc(8 + carried + Math.ceil(footer.length / 8) * 8);
  message.writeInt32LE(CONTINUATION, 0);
  message.writeUInt32LE(message.length - 8, 4);
  const bytes = message.subarray(8);
  bytes.writeUInt32LE(table, 0);
  // The sizes of the directory and of the table, then where the table has its version, kind and header.
  [10, 12, 8, 10, 4].forEach((value, index) => bytes.writeUInt16LE(value, directory + 2 * index));
  bytes.writeInt32LE(table - directory, table);
  bytes.writeUInt32LE(carried + schemaAt - (table + 4), table + 4);
  bytes.writeInt16LE(version, table + 8);
  bytes[table + 10] = SCHEMA;
  bytes.set(footer, carried);
  return message;
}
