/** Finds the cells of delimited text. Quoted cells are unescaped where they lie, so the bytes are changed. */
import { viewOf } from '../../core/dictionary.ts';
import { BACKSLASH, LINE_FEED, MOST_CELLS, QUOTE, resized, RETURN, SPACE, TAB } from './cells.ts';
import type { Cells, Extent, Records } from './cells.ts';

export interface CsvDialect {
  readonly format: 'csv';
  /** A space stands for any run of spaces. */
  readonly separator: string;
  /** Whether a quote inside quotes is written `\"`, as Spark does, besides `""`. */
  readonly backslashes: boolean;
  readonly names: readonly string[];
}

const UNFINISHED = -1;

/** Scans one record at a time into `bounds`. */
export class CsvScanner {
  at = 0;
  line = 0;
  /** Of the last record: how many cells it has, and how many up to the last that holds anything. */
  cells = 0;
  filled = 0;
  fault: string | undefined;
  private readonly separator: number;
  private readonly backslashes: boolean;
  private readonly view: DataView;
  private contentEnd = 0;

  constructor(
    private readonly bytes: Buffer,
    dialect: Pick<CsvDialect, 'separator' | 'backslashes'>,
    private readonly complete: boolean,
  ) {
    this.view = viewOf(bytes);
    this.separator = dialect.separator.charCodeAt(0);
    this.backslashes = dialect.backslashes;
  }

  /**
   * Like `next`, and much quicker, for a row of exactly `width` cells, not all empty, with no quotes or spaces at
   * their edges. False, with nothing consumed, for any other row.
   */
  nextPlain(bounds: Int32Array, base: number, width: number): boolean {
    const { view, separator } = this;
    const separators = Math.imul(separator, 0x01010101);
    const limit = this.bytes.length - 8;
    let at = this.at;
    let byte = 0;
    for (let cell = base, last = base + 2 * width - 2; cell <= last; cell += 2, at++) {
      const start = at;
      let found = 0;
      // Four bytes at a time: a byte's top bit is set if it is the separator, or a control up to a carriage return.
      for (; found === 0; at += 4) {
        if (at >= limit) return false;
        const word = view.getInt32(at, true);
        const other = word ^ separators;
        found = (((other - 0x01010101) & ~other) | ((word - 0x0e0e0e0e) & ~word)) & 0x80808080;
      }
      at += ((31 - Math.clz32(found & (0 - found))) >> 3) - 4;
      byte = view.getUint8(at);
      if (cell < last ? byte !== separator : byte !== 10 && byte !== 13) return false;
      if (at > start && (view.getUint8(start) <= 34 || view.getUint8(at - 1) <= 32)) return false;
      bounds[cell] = start;
      bounds[cell + 1] = at;
    }
    if (at - this.at === width || separator === 32) return false;
    this.at = byte === 13 && view.getUint8(at) === 10 ? at + 1 : at;
    this.line++;
    return true;
  }

  /** Puts the first `width` cells at `bounds[base]` onwards. False if the record runs past the bytes. */
  next(bounds: Int32Array, base: number, width: number): boolean {
    const { bytes, separator } = this;
    const size = bytes.length;
    let { at } = this;
    let cells = 0;
    let filled = 0;
    let byte = 0;
    this.fault = undefined;
    do {
      while (at < size && ((byte = bytes[at]) === SPACE || (byte === TAB && separator !== TAB))) at++;
      let start = at;
      let end: number;
      const after = at < size && byte === QUOTE ? this.quoted(at) : at;
      if (after === UNFINISHED) return false;
      if (after > at) {
        start++;
        end = this.contentEnd;
        at = after;
        if (at < size) byte = bytes[at];
      } else {
        for (; at < size; at++) {
          byte = bytes[at];
          if (byte === separator || (byte <= RETURN && (byte === LINE_FEED || byte === RETURN))) break;
        }
        end = at;
        while (end > start && bytes[end - 1] <= SPACE && (bytes[end - 1] === SPACE || bytes[end - 1] === TAB)) end--;
      }
      if (cells < width) {
        bounds[base + 2 * cells] = start;
        bounds[base + 2 * cells + 1] = end;
      }
      cells++;
      if (end > start) filled = cells;
    } while (at++ < size && byte === separator);
    if (!this.complete && (at > size || (at === size && byte === RETURN))) return false;
    if (byte === RETURN && at < size && bytes[at] === LINE_FEED) at++;
    this.at = Math.min(at, size);
    this.line++;
    this.cells = cells;
    this.filled = filled;
    return true;
  }

  /** Where the quoted cell at `open` ends; or `open` itself, if the quote is only a character of the text. */
  private quoted(open: number): number {
    const { bytes, separator, backslashes } = this;
    const size = bytes.length;
    let escaped = false;
    let lines = 0;
    let close = open + 1;
    for (; close < size; close++) {
      const byte = bytes[close];
      if (byte > QUOTE && !backslashes) continue;
      if (this.isEscape(close)) {
        escaped = true;
        close++;
      } else if (byte === QUOTE) {
        break;
      } else if (byte === LINE_FEED || (byte === RETURN && bytes[close + 1] !== LINE_FEED)) {
        lines++;
      }
    }
    let after = close + 1;
    while (after < size && bytes[after] !== separator && (bytes[after] === SPACE || bytes[after] === TAB)) after++;
    if (after >= size && !this.complete) return UNFINISHED;
    const ends = after >= size || bytes[after] === separator || bytes[after] === LINE_FEED || bytes[after] === RETURN;
    if (close >= size || !ends) {
      if (close >= size || lines > 0) this.fault = 'a quote opens in this row and is not closed';
      return open;
    }
    this.line += lines;
    this.contentEnd = escaped ? this.unescape(open + 1, close) : close;
    return after;
  }

  private isEscape(at: number): boolean {
    const { bytes } = this;
    if (at + 1 >= bytes.length) return false;
    if (bytes[at] === QUOTE) return bytes[at + 1] === QUOTE;
    return this.backslashes && bytes[at] === BACKSLASH && (bytes[at + 1] === QUOTE || bytes[at + 1] === BACKSLASH);
  }

  private unescape(start: number, end: number): number {
    let to = start;
    for (let from = start; from < end; from++) this.bytes[to++] = this.bytes[this.isEscape(from) ? ++from : from];
    return to;
  }
}

export function scanCsv(bytes: Buffer, dialect: CsvDialect, extent: Extent): Records {
  const width = dialect.names.length;
  const stride = 2 * width;
  const scanner = new CsvScanner(bytes, dialect, extent.complete);
  const most = extent.rows ?? Math.ceil(MOST_CELLS / (width + 1));
  let capacity = extent.rows ?? Math.min(most, Math.ceil(extent.stop / (10 * width)) + 1);
  let bounds: Int32Array = new Int32Array(capacity * stride);
  let starts: Int32Array = new Int32Array(capacity);
  let lines: Int32Array = new Int32Array(capacity);
  const faults = new Map<number, string>();
  const shortRows: number[] = [];
  let rows = 0;
  let lineCount = 0;
  while (scanner.at < extent.stop && rows < most) {
    if (rows === capacity) {
      capacity = Math.min(most, capacity * 2);
      bounds = resized(bounds, capacity * stride);
      starts = resized(starts, capacity);
      lines = resized(lines, capacity);
    }
    starts[rows] = scanner.at;
    lines[rows] = lineCount;
    if (scanner.nextPlain(bounds, rows * stride, width)) {
      lineCount++;
      rows++;
      continue;
    }
    if (!scanner.next(bounds, rows * stride, width)) break;
    lineCount = scanner.line;
    const { cells, filled, fault } = scanner;
    if (filled === 0) continue;
    if (fault !== undefined || filled > width) {
      faults.set(rows, fault ?? `this row has ${filled} cells, but there are ${width} columns`);
      bounds.fill(0, rows * stride, (rows + 1) * stride);
    } else if (cells < width) {
      shortRows.push(rows);
      bounds.fill(0, rows * stride + 2 * cells, (rows + 1) * stride);
    }
    rows++;
  }
  const cellsOf = (index: number): Cells => ({ bytes, bounds, first: 2 * index, stride, length: rows, tags: null });
  const columns = new Map(dialect.names.map((name, index) => [name, cellsOf(index)]));
  return { rows, end: scanner.at, lineCount, starts, lines, columns, faults, shortRows };
}
