/**
 * Strips: one array in every piece of a parcel. A source array is read once, in order, and written to all of the pieces
 * together, which is several times quicker than gathering each piece in turn.
 */
import { copyBytes, viewOf } from '../core/dictionary.ts';
import type { Deal } from './deal.ts';

export interface Views {
  readonly bytes: Uint8Array;
  readonly ints: Int32Array;
  readonly floats: Float64Array;
}

export interface Strip {
  /** In bytes. */
  size(piece: number): number;
  /** `at` holds the byte at which the strip starts in each piece, or -1 for an empty piece. It may be changed. */
  write(out: Views, at: Int32Array): void;
}

function eachPiece(at: Int32Array, visit: (start: number, piece: number) => void): void {
  for (let piece = 0; piece < at.length; piece++) if (at[piece] >= 0) visit(at[piece], piece);
}

/** Two integers for each piece. */
export function pairStrip(first: (piece: number) => number, second: (piece: number) => number): Strip {
  const write: Strip['write'] = ({ ints }, at) =>
    eachPiece(at, (start, piece) => {
      ints[start >> 2] = first(piece);
      ints[(start >> 2) + 1] = second(piece);
    });
  return { size: () => 8, write };
}

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** Each piece gets the bytes [from, to). */
export function copiedStrip(
  source: ArrayBufferView,
  from: (piece: number) => number,
  to: (piece: number) => number,
): Strip {
  const bytes = bytesOf(source);
  return {
    size: (piece) => to(piece) - from(piece),
    write: (out, at) => eachPiece(at, (start, piece) => out.bytes.set(bytes.subarray(from(piece), to(piece)), start)),
  };
}

/** One value for each row. */
export function valueStrip(
  values: Uint8Array | Int32Array | Float64Array | BigInt64Array,
  { pieces, counts, bounds, runs }: Deal,
): Strip {
  const width = values.BYTES_PER_ELEMENT;
  if (bounds)
    return copiedStrip(
      values,
      (piece) => width * bounds[piece],
      (piece) => width * bounds[piece + 1],
    );
  const write: Strip['write'] = (out, at) => {
    if (runs) dealRuns(bytesOf(values), width, runs, pieces, out.bytes, at);
    else if (values instanceof Float64Array) dealFloats(values, pieces, out.floats, at);
    else if (values instanceof Int32Array) dealInts(values, pieces, out.ints, at);
    else if (values instanceof Uint8Array) dealFlags(values, pieces, out.bytes, at);
    else dealWide(new Int32Array(values.buffer, values.byteOffset, values.length * 2), pieces, out.ints, at);
  };
  return { size: (piece) => width * counts[piece], write };
}

function dealRuns(
  source: Uint8Array,
  width: number,
  runs: Int32Array,
  pieces: Int32Array,
  out: Uint8Array,
  at: Int32Array,
): void {
  for (let run = 1; run < runs.length; run++) {
    const piece = pieces[runs[run - 1]];
    if (piece < 0) continue;
    out.set(source.subarray(width * runs[run - 1], width * runs[run]), at[piece]);
    at[piece] += width * (runs[run] - runs[run - 1]);
  }
}

function dealFlags(flags: Uint8Array, pieces: Int32Array, out: Uint8Array, at: Int32Array): void {
  for (let row = 0; row < pieces.length; row++) if (pieces[row] >= 0) out[at[pieces[row]]++] = flags[row];
}

function dealInts(values: Int32Array, pieces: Int32Array, out: Int32Array, at: Int32Array): void {
  for (let row = 0; row < pieces.length; row++) {
    const piece = pieces[row];
    if (piece < 0) continue;
    const start = at[piece];
    out[start >> 2] = values[row];
    at[piece] = start + 4;
  }
}

function dealFloats(values: Float64Array, pieces: Int32Array, out: Float64Array, at: Int32Array): void {
  for (let row = 0; row < pieces.length; row++) {
    const piece = pieces[row];
    if (piece < 0) continue;
    const start = at[piece];
    out[start >> 3] = values[row];
    at[piece] = start + 8;
  }
}

function dealWide(halves: Int32Array, pieces: Int32Array, out: Int32Array, at: Int32Array): void {
  for (let row = 0; row < pieces.length; row++) {
    const piece = pieces[row];
    if (piece < 0) continue;
    out[at[piece] >> 2] = halves[2 * row];
    out[(at[piece] >> 2) + 1] = halves[2 * row + 1];
    at[piece] += 8;
  }
}

/** Each piece's running totals of its rows' lengths, from 0. */
export function offsetStrip(lengths: Int32Array, { pieces, counts }: Deal): Strip {
  const write: Strip['write'] = ({ ints }, at) => {
    eachPiece(at, (start) => (ints[start >> 2] = 0));
    dealOffsets(lengths, pieces, ints, at);
  };
  return { size: (piece) => 4 * (counts[piece] + 1), write };
}

function dealOffsets(lengths: Int32Array, pieces: Int32Array, out: Int32Array, at: Int32Array): void {
  for (let row = 0; row < pieces.length; row++) {
    const piece = pieces[row];
    const start = piece < 0 ? -1 : at[piece];
    if (start < 0) continue;
    out[(start >> 2) + 1] = out[start >> 2] + lengths[row];
    at[piece] = start + 4;
  }
}

/** Runs of bytes, end to end. */
export function textStrip(
  source: Uint8Array,
  starts: Int32Array,
  lengths: Int32Array,
  { pieces, counts }: Deal,
): Strip {
  const sizes = new Float64Array(counts.length + 1);
  addLengths(sizes, lengths, pieces);
  return {
    size: (piece) => sizes[piece + 1],
    write: ({ bytes }, at) => dealBytes(viewOf(source), starts, lengths, pieces, viewOf(bytes), at),
  };
}

function addLengths(sizes: Float64Array, lengths: Int32Array, pieces: Int32Array): void {
  for (let row = 0; row < pieces.length; row++) sizes[pieces[row] + 1] += lengths[row];
}

function dealBytes(
  source: DataView,
  starts: Int32Array,
  lengths: Int32Array,
  pieces: Int32Array,
  out: DataView,
  at: Int32Array,
): void {
  for (let row = 0; row < pieces.length; row++) {
    const piece = pieces[row];
    const start = piece < 0 ? -1 : at[piece];
    if (start < 0) continue;
    copyBytes(source, starts[row], out, start, lengths[row]);
    at[piece] = start + lengths[row];
  }
}
