import type { Column, TextColumn } from '../core/column.ts';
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

export function dealOf(pieces: Int32Array, size: number, by?: Deal['by']): Deal {
  const counts = new Int32Array(size + 1);
  if (!ascends(pieces)) {
    countInto(counts, pieces);
    return { pieces, counts: counts.subarray(1), bounds: undefined, by };
  }
  const bounds = counts.map((_, piece) => lowerBound(pieces, piece, 0, pieces.length));
  return { pieces, counts: bounds.subarray(1).map((end, piece) => end - bounds[piece]), bounds, by };
}

function mark(pieces: Int32Array, flags: Uint8Array, piece: number): void {
  for (let row = 0; row < pieces.length; row++) if (flags[row] === 0) pieces[row] = piece;
}

/** Deals rows to their keys' shards, but for those that `keep` marks 0. A null key is in shard 0. */
export function dealByKey(key: TextColumn, bits: number, keep: Uint8Array | null = null): Deal {
  const entries = shardOfEntries(key.dictionary, bits);
  const pieces = takeInts(entries, key.codes);
  if (key.valid) mark(pieces, key.valid, 0);
  if (keep) mark(pieces, keep, -1);
  return dealOf(pieces, 2 ** bits, { column: key, entries });
}
