import type { Column, TextColumn } from '../core/column.ts';
import { hashOf, viewOf } from '../core/dictionary.ts';
import { shardOfEntries } from '../core/keys.ts';
import { takeInts } from '../core/reshape.ts';
import { lowerBound } from '../core/sort.ts';

/** Which piece each row goes to. Rows keep their order. */
export interface Deal {
  /** -1 for a row that is left out. */
  readonly pieces: Int32Array;
  /** Each piece's number of rows. */
  readonly counts: Int32Array;
  /** If the rows are in order of piece already, as the lake's are: where each piece's rows start, and the last ends. */
  readonly bounds: Int32Array | undefined;
  /** If rows mostly go where the row before did: where each such run starts, and the last ends. */
  readonly runs: Int32Array | undefined;
  /** A column whose value settles a row's piece, and the piece of each entry of its dictionary. */
  readonly by: { readonly column: Column; readonly entries: Int32Array } | undefined;
}

function ascends(values: Int32Array): boolean {
  for (let i = 1; i < values.length; i++) if (values[i - 1] > values[i]) return false;
  return true;
}

function countInto(counts: Int32Array, pieces: Int32Array): void {
  for (let row = 0; row < pieces.length; row++) counts[pieces[row] + 1]++;
}

/** Copying a run costs as much as dealing this many rows. */
const LEAST_RUN = 64;

function runsOf(pieces: Int32Array): Int32Array | undefined {
  const starts = new Int32Array(Math.floor(pieces.length / LEAST_RUN) + 1).fill(pieces.length);
  const size = findRuns(pieces, starts);
  return size < starts.length ? starts.subarray(0, size + 1) : undefined;
}

function findRuns(pieces: Int32Array, starts: Int32Array): number {
  let size = 0;
  for (let row = 0; row < pieces.length && size < starts.length; row++) {
    if (row === 0 || pieces[row] !== pieces[row - 1]) starts[size++] = row;
  }
  return size;
}

export function dealOf(pieces: Int32Array, size: number, by?: Deal['by']): Deal {
  const counts = new Int32Array(size + 1);
  if (!ascends(pieces)) {
    countInto(counts, pieces);
    return { pieces, counts: counts.subarray(1), bounds: undefined, runs: runsOf(pieces), by };
  }
  const bounds = counts.map((_, piece) => lowerBound(pieces, piece, 0, pieces.length));
  return { pieces, counts: bounds.subarray(1).map((end, piece) => end - bounds[piece]), bounds, runs: undefined, by };
}

function mark(pieces: Int32Array, flags: Uint8Array, piece: number): void {
  for (let row = 0; row < pieces.length; row++) if (flags[row] === 0) pieces[row] = piece;
}

/**
 * Deals rows to their keys' shards, but for those that `keep` marks 0. A null key is in shard 0. Rows that are `ordered`
 * by their keys' hashes, as a file of the lake's are, need only a few of them hashed.
 */
export function dealByKey(key: TextColumn, bits: number, keep: Uint8Array | null = null, ordered = false): Deal {
  const { entries, pieces } = ordered ? shardsInOrder(key, bits) : shardsOf(key, bits);
  if (key.valid) mark(pieces, key.valid, 0);
  if (keep) mark(pieces, keep, -1);
  return dealOf(pieces, 2 ** bits, { column: key, entries });
}

interface Shards {
  readonly entries: Int32Array;
  readonly pieces: Int32Array;
}

function shardsOf({ dictionary, codes }: TextColumn, bits: number): Shards {
  const entries = shardOfEntries(dictionary, bits);
  return { entries, pieces: takeInts(entries, codes) };
}

function shardsInOrder({ dictionary: { offsets, bytes }, codes }: TextColumn, bits: number): Shards {
  const pieces = new Int32Array(codes.length);
  const view = viewOf(bytes);
  const shardAt = (row: number): number => hashOf(view, offsets[codes[row]], offsets[codes[row] + 1]) >>> (32 - bits);
  for (let from = 0; from < codes.length && bits > 0;) {
    const shard = shardAt(from);
    let end = from + 1;
    for (let limit = codes.length; end < limit;) {
      const middle = (end + limit) >>> 1;
      if (shardAt(middle) === shard) end = middle + 1;
      else limit = middle;
    }
    pieces.fill(shard, from, end);
    from = end;
  }
  const entries = new Int32Array(offsets.length - 1).fill(-1);
  assign(entries, codes, pieces);
  return { entries, pieces };
}

function assign(entries: Int32Array, codes: Int32Array, pieces: Int32Array): void {
  for (let row = 0; row < codes.length; row++) entries[codes[row]] = pieces[row];
}
