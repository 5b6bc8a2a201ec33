/** Finds the messages of an Arrow file or stream, reading none of their bodies. Throws if it cannot. */
import { fileSize, readRange, type FileRef } from '../../runtime/file.ts';
import { asBuffer } from '../text/cells.ts';
import { fieldAt, follow, itemsAt, longAt } from './flatbuffers.ts';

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
/** The numbers of the fields in Arrow's Message.fbs, Schema.fbs and File.fbs. */
const MESSAGE = { kind: 1, header: 2, bodyLength: 3, metadata: 4 };
const BATCH = { rows: 0, nodes: 1, buffers: 2, variadicCounts: 4 };
const DICTIONARY = { batch: 1 };
const TABLE = { fields: 1, metadata: 2 };
const FIELD = { typeKind: 2, type: 3, children: 5, metadata: 6 };
const FOOTER = { version: 0, schema: 1, dictionaries: 2, batches: 3 };
const BLOCK_BYTES = 24;
const UNION = 14;

// The decoder trusts every length, and a damaged one would have it fill the memory. So they are checked here first.

function checkSchema(bytes: Buffer, schema: number): void {
  itemsAt(bytes, schema, TABLE.metadata, 4);
  const fields = itemsAt(bytes, schema, TABLE.fields, 4);
  for (const item of fields) {
    const field = follow(bytes, item);
    itemsAt(bytes, field, FIELD.metadata, 4);
    if (bytes[fieldAt(bytes, field, FIELD.typeKind)] === UNION) {
      itemsAt(bytes, follow(bytes, fieldAt(bytes, field, FIELD.type)), 1, 4);
    }
    if (fields.push(...itemsAt(bytes, field, FIELD.children, 4)) > bytes.length) throw new RangeError('fields repeat');
  }
}

/** Gives the batch's number of rows. */
function checkBatch(bytes: Buffer, batch: number): number {
  const rows = longAt(bytes, fieldAt(bytes, batch, BATCH.rows));
  const buffers = itemsAt(bytes, batch, BATCH.buffers, 16).length;
  const lengths = itemsAt(bytes, batch, BATCH.nodes, 16).map((node) => longAt(bytes, node));
  const counted = itemsAt(bytes, batch, BATCH.variadicCounts, 8).every((count) => longAt(bytes, count) <= buffers);
  if (!counted || lengths[0] !== rows || lengths.some((length) => length >= 2 ** 31)) {
    throw new RangeError('a batch has impossible lengths');
  }
  return rows;
}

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
  if (offset + total > size) throw new RangeError('a message lies outside the file');
  itemsAt(bytes, follow(bytes, 0), MESSAGE.metadata, 4);
  const header = follow(bytes, field(MESSAGE.header));
  let rows = 0;
  if (kind === RECORD_BATCH) rows = checkBatch(bytes, header);
  else if (kind === DICTIONARY_BATCH) checkBatch(bytes, follow(bytes, fieldAt(bytes, header, DICTIONARY.batch)));
  else if (kind === SCHEMA && offset === 0) checkSchema(bytes, header);
  else throw new RangeError('a message is of an unknown kind');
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
  for (const list of [FOOTER.dictionaries, FOOTER.batches]) {
    for (const block of itemsAt(footer, follow(footer, 0), list, BLOCK_BYTES)) {
      const message = await readMessage(file, longAt(footer, block), size);
      if (!message) throw new RangeError('a batch is missing');
      messages.push(message);
    }
  }
  checkSchema(footer, follow(footer, field(FOOTER.schema)));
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
