/** What the scanners of every text format give: where each value lies among the bytes, with no string made. */

/** Cell `i` is `bytes[bounds[at] .. bounds[at + 1])`, where `at` is `first + i * stride`. */
export interface Cells {
  readonly bytes: Buffer;
  readonly bounds: Int32Array;
  readonly first: number;
  readonly stride: number;
  readonly length: number;
  /** JSON says what each value is. A delimited file does not, so all of its cells are as good as `BARE`. */
  readonly tags: Uint8Array | null;
}

/** A number, `true` or `false`; or, when it is empty, a null. */
export const BARE = 0;
export const QUOTED = 1;
export const NESTED = 2;

export interface Records {
  readonly rows: number;
  /** The bytes, and the line ends, that were consumed. */
  readonly end: number;
  readonly lineCount: number;
  /** Each row's first byte, and the line ends before it. */
  readonly starts: Int32Array;
  readonly lines: Int32Array;
  readonly columns: ReadonlyMap<string, Cells>;
  /** What is wrong with each malformed row. All of its cells are null. */
  readonly faults: ReadonlyMap<number, string>;
  /** The rows that have fewer cells than there are columns. */
  readonly shortRows: readonly number[];
  /** A limit that was passed at `end`. */
  readonly exceeded?: 'width' | 'depth';
}

export interface Extent {
  /** No record that starts here or later is scanned. */
  readonly stop: number;
  /** Whether the bytes end with a whole record. If not, the last may be left unscanned. */
  readonly complete: boolean;
  /** The number of rows, if an earlier scan has counted them. */
  readonly rows?: number;
}

/** A scan stops early at this many cells, since a few bytes can stand for a whole row of nulls. */
export const MOST_CELLS = 2 ** 22;

export const [TAB, LINE_FEED, RETURN, SPACE, QUOTE, BACKSLASH] = [9, 10, 13, 32, 34, 92];

export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export function cellText({ bytes, bounds, first, stride }: Cells, row: number): string {
  return bytes.toString('utf8', bounds[first + row * stride], bounds[first + row * stride + 1]);
}

/** The same text in every row. */
export function repeatedCells(text: string, length: number): Cells {
  const bytes = Buffer.from(text);
  return { bytes, bounds: Int32Array.of(0, bytes.length), first: 0, stride: 0, length, tags: null };
}

export function resized(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(length);
  larger.set(array);
  return larger;
}

const NULL_WORDS = new Set(
  'na n/a n.a. #n/a #na <na> null (null) none nil nan nat \\n - -- – — . ? #div/0! #value! #ref! #num! #name? #null!'.split(
    ' ',
  ),
);

/** Whether a cell is one of the ways in which programs and people write a missing value. */
export function isNullWord(bytes: Buffer, start: number, end: number): boolean {
  if (end - start === 2 && bytes[start] === 78 && bytes[start + 1] === 65) return true;
  return end - start <= 7 && NULL_WORDS.has(bytes.toString('utf8', start, end).toLowerCase());
}

/** 1 for `true` and 0 for `false`, in any case; else -1. */
export function truthOf(bytes: Buffer, start: number, end: number): number {
  if (end - start !== 4 && end - start !== 5) return -1;
  const word = end - start === 4 ? 'true' : 'false';
  for (let i = 0; i < word.length; i++) if ((bytes[start + i] | 32) !== word.charCodeAt(i)) return -1;
  return 5 - word.length;
}
