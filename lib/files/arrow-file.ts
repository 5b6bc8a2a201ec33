/** Reads Arrow IPC files and streams a few record batches at a time. */
import { batchFromIpc } from '../arrow/decode.ts';
import { decodeSchema, fieldFromArrow, type TableField } from '../arrow/types.ts';
import type { Batch } from '../core/column.ts';
import { fail, HindcastError, quoted, systemCode } from '../core/errors.ts';
import { fileSize, readRange, type FileRef } from '../runtime/file.ts';
import type { ArrowSplit } from './split.ts';
import { asBuffer } from './text/cells.ts';

const FILE_MAGIC = 'ARROW1';
const CONTINUATION = -1;
const [SCHEMA, DICTIONARY_BATCH, RECORD_BATCH] = [1, 2, 3];
const SPLIT_ROWS = 2 ** 18;
const SPLIT_BYTES = 32 * 2 ** 20;

interface Message {
  readonly kind: number;
  readonly range: readonly [offset: number, length: number];
  readonly rows: number;
}

async function decoding<Result>(file: FileRef, step: () => Promise<Result>): Promise<Result> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof HindcastError || /^E[A-Z]+$/.test(systemCode(error) ?? '')) throw error;
    return fail('file', 'cannot read this Arrow file: its contents are not valid', {
      place: { file: file.name },
      hint: 'it may be damaged or only partly written; restore it or save it again',
    });
  }
}

/** Where a field of a FlatBuffers table is, or 0 if the table leaves it out. */
function fieldAt(bytes: Buffer, table: number, field: number): number {
  const directory = table - bytes.readInt32LE(table);
  const offset = 4 + 2 * field < bytes.readUInt16LE(directory) ? bytes.readUInt16LE(directory + 4 + 2 * field) : 0;
  return offset && table + offset;
}

/** The message at `offset`, or undefined at the end of the stream. Field numbers are those of Message.fbs. */
async function readMessage(file: FileRef, offset: number, size: number): Promise<Message | undefined> {
  if (offset === size) return undefined;
  const prefix = asBuffer(await readRange(file, offset, 8));
  const skip = prefix.readInt32LE(0) === CONTINUATION ? 8 : 4;
  const length = prefix.readUInt32LE(skip - 4);
  if (length === 0) return undefined;
  if (offset + skip + length > size) throw new RangeError('a message lies outside the file');
  const bytes = asBuffer(await readRange(file, offset + skip, length));
  const long = (at: number): number => at && Number(bytes.readBigUInt64LE(at));
  const root = bytes.readUInt32LE(0);
  const kind = bytes[fieldAt(bytes, root, 1)];
  const header = fieldAt(bytes, root, 2);
  const total = skip + length + long(fieldAt(bytes, root, 3));
  const rows = kind === RECORD_BATCH ? long(fieldAt(bytes, header + bytes.readUInt32LE(header), 0)) : 0;
  if (offset + total > size || rows >= 2 ** 31) throw new RangeError('a message lies outside the file');
  return { kind, range: [offset, total], rows };
}

export function openArrow(file: FileRef): Promise<{ fields: TableField[]; rows: number; splits: ArrowSplit[] }> {
  return decoding(file, async () => {
    const size = await fileSize(file);
    const magicAt = async (offset: number): Promise<boolean> =>
      asBuffer(await readRange(file, Math.max(0, offset), 6)).toString() === FILE_MAGIC;
    const framed = await magicAt(0);
    if (framed && (size < 18 || !(await magicAt(size - 6)))) throw new RangeError('it does not end in a footer');
    const end = framed ? size - 10 - asBuffer(await readRange(file, size - 10, 4)).readUInt32LE(0) : size;
    const messages: Message[] = [];
    // Some writers pad the magic to 64 bytes.
    const padding = framed ? (await readRange(file, 8, 64)).findIndex((byte) => byte !== 0) & ~7 : 0;
    for (let at = framed ? 8 + padding : 0, next; (next = await readMessage(file, at, end)); at += next.range[1]) {
      messages.push(next);
    }
    if (messages[0].kind !== SCHEMA) throw new RangeError('it does not start with a schema');
    const fields = decodeSchema(await readRange(file, ...messages[0].range)).map(fieldFromArrow);
    const names = new Set<string>();
    const repeated = fields.find(({ name }) => names.size === names.add(name).size);
    if (repeated) {
      fail('file', `two columns are named ${quoted(repeated.name)}`, {
        place: { file: file.name },
        hint: 'rename one',
      });
    }
    const splits = splitsOf(file, messages, framed);
    return { fields, rows: splits.reduce((total, { rows }) => total + rows, 0), splits };
  });
}

/** A file's dictionaries hold for all of its batches; a stream's, for the batches that follow them. */
function splitsOf(file: FileRef, messages: readonly Message[], framed: boolean): ArrowSplit[] {
  const isPreface = ({ kind }: Message): boolean => kind === SCHEMA || kind === DICTIONARY_BATCH;
  const preface = framed ? messages.filter(isPreface).map(({ range }) => range) : [];
  const splits: ArrowSplit[] = [];
  let open = false;
  for (const message of messages) {
    const { range, rows } = message;
    if (isPreface(message) && !framed) {
      preface.push(range);
      open = false;
    }
    if (rows === 0) continue;
    const last = splits.at(-1);
    if (last && open && last.rows + rows <= SPLIT_ROWS && last.bytes + range[1] <= SPLIT_BYTES) {
      const ranges = [...last.ranges, range];
      splits[splits.length - 1] = { ...last, ranges, rows: last.rows + rows, bytes: last.bytes + range[1] };
    } else {
      const firstRow = last ? last.firstRow + last.rows : 0;
      splits.push({ format: 'arrow', file, ranges: [...preface, range], firstRow, rows, bytes: range[1] });
    }
    open = true;
  }
  return splits;
}

export function readArrow({ file, ranges, rows }: ArrowSplit, names: readonly string[]): Promise<Batch> {
  return decoding(file, async () => {
    const stream = new Uint8Array(ranges.reduce((total, [, length]) => total + length, 0));
    let at = 0;
    for (const [offset, length] of ranges) {
      stream.set(await readRange(file, offset, length), at);
      at += length;
    }
    const batch = batchFromIpc(stream);
    if (batch.length !== rows) throw new RangeError('rows are missing');
    return { length: rows, columns: new Map([...batch.columns].filter(([name]) => names.includes(name))) };
  });
}
