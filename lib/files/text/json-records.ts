/** Finds the members of a run of JSON objects. Strings are unescaped where they lie, so the bytes are changed. */
import { Interner } from '../../core/dictionary.ts';
import { MAX_COLUMNS } from '../limits.ts';
import { BARE, LINE_FEED, MOST_CELLS, NESTED, QUOTE, QUOTED, resized, RETURN } from './cells.ts';
import type { Cells, Extent, Records } from './cells.ts';
import { CLOSE_OBJECT, COLON, COMMA, END, INVALID, JsonScanner } from './json-scanner.ts';
import { OPEN_LIST, OPEN_OBJECT, TOO_DEEP } from './json-scanner.ts';

export interface JsonDialect {
  readonly format: 'json';
  /** Whether the objects are the items of an array, and so have commas between them. */
  readonly array: boolean;
}

interface Member {
  readonly name: string;
  readonly key: Buffer;
  bounds: Int32Array;
  tags: Uint8Array;
}

const LETTER_N = 110;
const TOO_WIDE = new RangeError('too many columns');

class ObjectScanner extends JsonScanner {
  readonly members: Member[] = [];
  private readonly keys = new Interner();
  /** For each code of `keys`, its place in `members`, or -1. */
  private indices: number[] = [];
  /** The member, start and end of each of this row's strings that has a backslash. */
  private readonly escapes: number[] = [];

  constructor(
    bytes: Buffer,
    public capacity: number,
  ) {
    super(bytes);
  }

  grow(): void {
    this.capacity *= 2;
    for (const member of this.members) {
      const tags = new Uint8Array(this.capacity);
      tags.set(member.tags);
      member.tags = tags;
      member.bounds = resized(member.bounds, 2 * this.capacity);
    }
  }

  object(row: number): void {
    this.expect(OPEN_OBJECT);
    if (this.accept(CLOSE_OBJECT)) return;
    let index = -1;
    do {
      index = this.memberIndex(index + 1);
      const { bounds, tags } = this.members[index];
      this.expect(COLON);
      const byte = this.peek();
      let start = this.at;
      let end: number;
      if (byte === QUOTE) {
        start = this.string();
        end = this.at - 1;
        if (this.escaped) this.escapes.push(index, start, end);
        tags[row] = QUOTED;
      } else {
        this.skip(1);
        end = byte === LETTER_N ? start : this.at;
        tags[row] = byte === OPEN_LIST || byte === OPEN_OBJECT ? NESTED : BARE;
      }
      bounds[2 * row] = start;
      bounds[2 * row + 1] = end;
    } while (this.more(CLOSE_OBJECT));
  }

  /** This waits until the row is known to be sound, since a new line feed would hide where a bad one ends. */
  unescape(row: number): void {
    const { bytes, escapes } = this;
    for (let at = 0; at < escapes.length; at += 3) {
      const { bounds } = this.members[escapes[at]];
      const start = escapes[at + 1];
      if (bounds[2 * row] !== start) continue;
      const text = JSON.parse(bytes.toString('utf8', start - 1, escapes[at + 2] + 1)) as string;
      bounds[2 * row + 1] = start + bytes.write(text, start);
    }
    if (escapes.length > 0) escapes.length = 0;
  }

  /** Makes a row null, and forgets the names that only it had. */
  erase(row: number, width: number): void {
    this.members.length = width;
    this.escapes.length = 0;
    for (const { bounds, tags } of this.members) bounds[2 * row] = bounds[2 * row + 1] = tags[row] = 0;
    this.indices = this.indices.map((index) => (index < width ? index : -1));
  }

  /** Most objects list their members in one order, so the `likely` one is tried before any hashing. */
  private memberIndex(likely: number): number {
    const { members } = this;
    let { bytes } = this;
    let start = this.string();
    let end = this.at - 1;
    if (this.escaped) {
      bytes = Buffer.from(this.text(start));
      [start, end] = [0, bytes.length];
    }
    if (likely < members.length && members[likely].key.length === end - start) {
      const { key } = members[likely];
      let at = 0;
      while (at < key.length && key[at] === bytes[start + at]) at++;
      if (at === key.length) return likely;
    }
    const code = this.keys.intern(bytes, start, end);
    if (this.indices[code] >= 0) return this.indices[code];
    if (members.length === MAX_COLUMNS) throw TOO_WIDE;
    const key = bytes.subarray(start, end);
    const [bounds, tags] = [new Int32Array(2 * this.capacity), new Uint8Array(this.capacity)];
    return (this.indices[code] = members.push({ name: key.toString(), key, bounds, tags }) - 1);
  }
}

export function scanJson(bytes: Buffer, { array }: JsonDialect, extent: Extent): Records {
  const scanner = new ObjectScanner(bytes, extent.rows ?? 64);
  const { members } = scanner;
  const starts: number[] = [];
  const lines: number[] = [];
  const faults = new Map<number, string>();
  let exceeded: Records['exceeded'];
  const isFull = (): boolean =>
    extent.rows === undefined ? starts.length * (members.length + 2) >= MOST_CELLS : starts.length === extent.rows;
  while (scanner.peek() !== END && scanner.at < extent.stop && !isFull()) {
    const { at, line } = scanner;
    const row = starts.length;
    const width = members.length;
    if (row === scanner.capacity) scanner.grow();
    try {
      scanner.object(row);
      if (array && !scanner.accept(COMMA) && !(scanner.peek() === END && extent.complete)) throw INVALID;
      scanner.unescape(row);
    } catch (error) {
      if (error !== INVALID && error !== TOO_DEEP && error !== TOO_WIDE) throw error;
      scanner.erase(row, width);
      const cutShort = !extent.complete && scanner.at >= bytes.length;
      const lineEnd = array ? bytes.length : endOfLine(bytes, at);
      if (error !== INVALID) exceeded = error === TOO_DEEP ? 'depth' : 'width';
      if (exceeded || cutShort || (!array && !extent.complete && lineEnd === bytes.length)) {
        [scanner.at, scanner.line] = [at, line];
        break;
      }
      faults.set(row, bytes[at] === OPEN_OBJECT ? INVALID.message : 'this is not a JSON object');
      [scanner.at, scanner.line] = [lineEnd, line];
    }
    starts.push(at);
    lines.push(line);
  }
  const rows = starts.length;
  const cellsOf = ({ bounds, tags }: Member): Cells => ({ bytes, bounds, first: 0, stride: 2, length: rows, tags });
  return {
    rows,
    end: scanner.at,
    lineCount: scanner.line,
    starts: Int32Array.from(starts),
    lines: Int32Array.from(lines),
    columns: new Map(members.map((member) => [member.name, cellsOf(member)])),
    faults,
    shortRows: [],
    exceeded,
  };
}

function endOfLine(bytes: Buffer, from: number): number {
  let at = from;
  while (at < bytes.length && bytes[at] !== LINE_FEED && bytes[at] !== RETURN) at++;
  return at;
}
