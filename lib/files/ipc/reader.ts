/** Reads Arrow IPC files and streams a few record batches at a time. */
import { CompressionType, setCompressionCodec } from '@uwdata/flechette';
import { batchFromIpc, selectFromIpc } from '../../arrow/decode.ts';
import { decodeSchema, fieldFromArrow, type TableField } from '../../arrow/types.ts';
import type { Batch, Column } from '../../core/column.ts';
import { entryCount } from '../../core/dictionary.ts';
import { fail, HindcastError, quoted, systemCode } from '../../core/errors.ts';
import { readRange, type FileRef } from '../../runtime/file.ts';
import type { ArrowSplit } from '../split.ts';
import { decodeLz4 } from './lz4.ts';
import { DICTIONARY_BATCH, findMessages, type Messages, type Range } from './messages.ts';

const SPLIT_ROWS = 2 ** 18;
const SPLIT_BYTES = 32 * 2 ** 20;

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

export function openArrow(file: FileRef): Promise<{ fields: TableField[]; rows: number; splits: ArrowSplit[] }> {
  return decoding(file, async () => {
    const found = await findMessages(file);
    const fields = decodeSchema(found.schema).map(fieldFromArrow);
    const names = new Set<string>();
    const repeated = fields.find(({ name }) => names.size === names.add(name).size);
    if (repeated) {
      fail('file', `two columns are named ${quoted(repeated.name)}`, {
        place: { file: file.name },
        hint: 'rename one',
      });
    }
    if (fields.length === 0 || fields.some(({ name }) => typeof name !== 'string')) throw new RangeError('no columns');
    const splits = splitsOf(file, found);
    return { fields, rows: splits.reduce((total, { rows }) => total + rows, 0), splits };
  });
}

function splitsOf(file: FileRef, { schema, messages }: Messages): ArrowSplit[] {
  const dictionaries: Range[] = [];
  const splits: { ranges: Range[]; firstRow: number; rows: number; bytes: number }[] = [];
  let firstRow = 0;
  for (const { kind, range, rows } of messages) {
    let last = splits.at(-1);
    if (kind === DICTIONARY_BATCH) {
      dictionaries.push(range);
      last?.ranges.push(range);
    }
    if (rows === 0) continue;
    if (!last || last.rows + rows > SPLIT_ROWS || last.bytes + range[1] > SPLIT_BYTES) {
      splits.push((last = { ranges: [...dictionaries], firstRow, rows: 0, bytes: 0 }));
    }
    last.ranges.push(range);
    last.rows += rows;
    last.bytes += range[1];
    firstRow += rows;
  }
  return splits.map((split) => ({ ...split, format: 'arrow', file, schema }));
}

async function loadCodecs(): Promise<void> {
  const { decompress } = await import('fzstd');
  const decodeZstd = (bytes: Uint8Array, length: number): Uint8Array => {
    const plain = decompress(bytes);
    if (plain.length !== length) throw new RangeError('a buffer has the wrong length');
    // A block that was stored as it is comes back as a view, which may not be aligned.
    return plain.byteOffset % 8 === 0 ? plain : plain.slice();
  };
  // Nothing is written compressed, and a buffer that does not shrink is stored as it is.
  const encode = (bytes: Uint8Array): Uint8Array => bytes;
  setCompressionCodec(CompressionType.LZ4_FRAME, { encode, decode: decodeLz4 });
  setCompressionCodec(CompressionType.ZSTD, { encode, decode: decodeZstd });
}

function ascends(offsets: Int32Array, limit: number): boolean {
  for (let i = 1; i < offsets.length; i++) if (offsets[i] < offsets[i - 1]) return false;
  return offsets[0] >= 0 && offsets[offsets.length - 1] <= limit;
}

/** Arrow's buffers are used as they lie, so a damaged one would send later loops astray. */
function isSound(column: Column, length: number): boolean {
  if (column.length !== length || (column.valid && column.valid.length !== length)) return false;
  switch (column.layout) {
    case 'text': {
      const { codes, dictionary, valid } = column;
      const entries = entryCount(dictionary);
      const inside = (code: number, row: number): boolean => code >>> 0 < entries || valid?.[row] === 0;
      return ascends(dictionary.offsets, dictionary.bytes.length) && codes.every(inside);
    }
    case 'list':
      return ascends(column.offsets, column.items.length) && isSound(column.items, column.items.length);
    case 'struct':
      return column.fields.every((field) => isSound(field, length));
    default:
      return true;
  }
}

async function loadStream({ file, schema, ranges }: ArrowSplit): Promise<Uint8Array> {
  const stream = new Uint8Array(ranges.reduce((total, [, length]) => total + length, schema.length));
  stream.set(schema);
  let at = schema.length;
  for (const [offset, length] of ranges) {
    stream.set(await readRange(file, offset, length), at);
    at += length;
  }
  await loadCodecs();
  return stream;
}

/** Gives `use` a stream of these columns as the file has them, and blames the file if it fails. */
export function withArrowStream<Result>(
  split: ArrowSplit,
  names: readonly string[],
  use: (stream: Uint8Array) => Result,
): Promise<Result> {
  return decoding(split.file, async () => use(selectFromIpc(await loadStream(split), names)));
}

export function readArrow(split: ArrowSplit, names: readonly string[]): Promise<Batch> {
  const { file, rows } = split;
  return decoding(file, async () => {
    const { columns } = batchFromIpc(await loadStream(split), names);
    if (![...columns.values()].every((column) => isSound(column, rows))) throw new RangeError('a column is not sound');
    return { length: rows, columns };
  });
}
