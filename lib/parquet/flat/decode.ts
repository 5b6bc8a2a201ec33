/**
 * A short way for the commonest columns: flat numbers, times and text, plain or coded, with Snappy or no compression.
 * The codec would copy each value five times on its way through Arrow, which costs more than the decoding does.
 */
import { isUtf8 } from 'node:buffer';
import * as arrow from '@uwdata/flechette';
import { fieldFromArrow } from '../../arrow/types.ts';
import { numberColumn, textColumn, type Column } from '../../core/column.ts';
import { viewOf } from '../../core/dictionary.ts';
import { slice } from '../../core/reshape.ts';
import type { DataType } from '../../core/types.ts';
import type { LoadedChunk } from '../assembler.ts';
import { ELEMENT, META, PHYSICAL, REPETITION, type ColumnSchema } from '../footer.ts';
import { numberAt } from '../thrift.ts';
import { CODEC, ENCODING, openPage, pagesOf, type Page, type Stretch } from './pages.ts';
import { numberReader, readStrings, type NumberReader } from './plain.ts';
import { readRuns } from './runs.ts';

/** Which rows of a column's chunks to decode. */
export interface Wanted {
  readonly offset: number;
  readonly rows: number;
}

/** Undefined for any other column, and for one that seems damaged: the codec then has the last word. */
export function decodeFlat(
  { elements }: ColumnSchema,
  field: arrow.Field,
  chunks: readonly LoadedChunk[],
  wanted: Wanted,
): Column | undefined {
  const [physical, repetition] = [ELEMENT.type, ELEMENT.repetition].map((id) => numberAt(elements[0], id));
  const text = physical === PHYSICAL.bytes && field.type.typeId === arrow.Type.Utf8;
  const read = numberReader(physical, field.type);
  const codecs = chunks.every(({ meta }) => Object.values(CODEC).includes(numberAt(meta, META.codec) ?? -1));
  if (elements.length !== 1 || repetition === REPETITION.repeated || !codecs || !(text || read)) return undefined;
  try {
    const { pages, skipped, length } = pagesFor(chunks.flatMap(pagesOf), wanted);
    const { type } = fieldFromArrow(field);
    const sink = read ? new Numbers(type, length, read) : new Texts(type, length, pages);
    const column = sink.finish(decodePages(pages, repetition === REPETITION.optional, length, sink));
    return length === wanted.rows ? column : slice(column, skipped, skipped + wanted.rows);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

const isCoded = ({ encoding }: Page): boolean =>
  encoding === ENCODING.plainDictionary || encoding === ENCODING.runsDictionary;
const MOST_ROWS = 2 ** 24;

/** The pages that hold the wanted rows, how many rows they hold, and how many of those come first and are not wanted. */
function pagesFor(all: readonly Page[], { offset, rows }: Wanted): { pages: Page[]; length: number; skipped: number } {
  let [passed, length, skipped] = [0, 0, offset];
  const pages = all.filter((page) => {
    if (page.encoding !== ENCODING.plain && !isCoded(page)) throw new RangeError('another encoding');
    if (page.dictionary) return true;
    const first = (passed += page.values) - page.values;
    if (passed <= offset) skipped -= page.values;
    else if (first < offset + rows) length += page.values;
    return passed > offset && first < offset + rows;
  });
  if (length < skipped + rows || length > MOST_ROWS) throw new RangeError('the rows do not match');
  return { pages, length, skipped };
}

/** Each page's values that are not null go to `out[from …]`, with no gaps. */
interface Sink {
  readonly out: Float64Array | Int32Array;
  dictionary(input: Stretch, count: number): void;
  plain(input: Stretch, count: number, from: number): void;
  coded(input: Stretch, count: number, from: number): void;
  finish(valid: Uint8Array | null): Column;
}

let scratch = new Int32Array(0);
const scratchFor = (count: number): Int32Array =>
  scratch.length < count ? (scratch = new Int32Array(count * 2)) : scratch;

/** Gives the flags of the rows that are not null. */
function decodePages(pages: readonly Page[], nullable: boolean, length: number, sink: Sink): Uint8Array | null {
  let valid: Uint8Array | null = null;
  let from = 0;
  for (const page of pages) {
    const { flags, values } = openPage(page, nullable);
    if (page.dictionary) {
      sink.dictionary(values, page.values);
      continue;
    }
    let count = page.values;
    if (flags && !allPresent(flags, count)) {
      const levels = scratchFor(count).subarray(0, count);
      readRuns(flags.view, flags.at, flags.end, 1, levels, 0, count, 0, 2);
      count = total(levels);
      if (count < page.values) (valid ??= new Uint8Array(length).fill(1)).set(levels, from);
    }
    if (count > 0) sink[isCoded(page) ? 'coded' : 'plain'](values, count, from);
    if (valid && count < page.values) spread(sink.out, valid, from + count, from + page.values, from);
    from += page.values;
  }
  return valid;
}

/** Whether the flags are one run of ones. */
function allPresent({ view, at }: Stretch, count: number): boolean {
  let header = 0;
  for (let shift = 0, byte = 128; byte > 127; shift += 7) header |= ((byte = view.getUint8(at++)) & 127) << shift;
  return header === 2 * count && view.getUint8(at) === 1;
}

function total(levels: Int32Array): number {
  let sum = 0;
  for (let i = 0; i < levels.length; i++) sum += levels[i];
  return sum;
}

/** Moves the values in [first, end) to their rows, which end at `last`. */
function spread(out: Sink['out'], valid: Uint8Array, end: number, last: number, first: number): void {
  for (let row = last - 1; row >= first; row--) out[row] = valid[row] === 1 ? out[--end] : 0;
}

function lookUp(entries: Float64Array, codes: Int32Array, count: number, out: Float64Array, from: number): void {
  for (let i = 0; i < count; i++) out[from + i] = entries[codes[i]];
}

class Numbers implements Sink {
  readonly out: Float64Array;
  private entries = new Float64Array(0);

  constructor(
    private readonly type: DataType,
    length: number,
    private readonly read: NumberReader,
  ) {
    this.out = new Float64Array(length);
  }

  dictionary(input: Stretch, count: number): void {
    this.read(input, count, (this.entries = new Float64Array(count)), 0);
  }

  plain(input: Stretch, count: number, from: number): void {
    this.read(input, count, this.out, from);
  }

  coded({ view, at, end }: Stretch, count: number, from: number): void {
    const codes = scratchFor(count);
    readRuns(view, at + 1, end, view.getUint8(at), codes, 0, count, 0, this.entries.length);
    lookUp(this.entries, codes, count, this.out, from);
  }

  finish(valid: Uint8Array | null): Column {
    return numberColumn(this.type, this.out, valid);
  }
}

/** Every dictionary page's entries, and every plain value, become entries of one dictionary. */
class Texts implements Sink {
  readonly out: Int32Array;
  private readonly offsets: Int32Array;
  private readonly bytes: Uint8Array;
  private entries = 0;
  /** The entries of the latest dictionary page. */
  private current = { first: 0, count: 0 };

  constructor(
    private readonly type: DataType,
    length: number,
    pages: readonly Page[],
  ) {
    const spelled = pages.filter((page) => page.dictionary || !isCoded(page));
    const size = spelled.reduce((sum, page) => sum + page.size, 0);
    if (size >= 2 ** 31) throw new RangeError('too much text');
    this.out = new Int32Array(length);
    this.offsets = new Int32Array(spelled.reduce((sum, page) => sum + page.values, 1));
    this.bytes = new Uint8Array(Buffer.allocUnsafeSlow(size).buffer, 0, size);
  }

  dictionary(input: Stretch, count: number): void {
    this.current = { first: this.entries, count };
    this.append(input, count);
  }

  plain(input: Stretch, count: number, from: number): void {
    for (let i = 0; i < count; i++) this.out[from + i] = this.entries + i;
    this.append(input, count);
  }

  coded({ view, at, end }: Stretch, count: number, from: number): void {
    readRuns(
      view,
      at + 1,
      end,
      view.getUint8(at),
      this.out,
      from,
      from + count,
      this.current.first,
      this.current.count,
    );
  }

  finish(valid: Uint8Array | null): Column {
    const offsets = this.offsets.subarray(0, this.entries + 1);
    const bytes = this.bytes.subarray(0, offsets[this.entries]);
    if (!isUtf8(bytes)) throw new RangeError('the text is not UTF-8');
    return textColumn(this.type, this.out, { offsets, bytes }, valid);
  }

  private append(input: Stretch, count: number): void {
    readStrings(input, count, viewOf(this.bytes), this.offsets, this.entries);
    this.entries += count;
  }
}
