import type { Column, TextColumn } from '../core/column.ts';
import { shardOfEntries } from '../core/keys.ts';

/** Which piece each row goes to. Rows keep their order. */
export interface Deal {
  /** -1 for a row that is left out. */
  readonly pieces: Int32Array;
  /** Each piece's number of rows. */
  readonly counts: Int32Array;
  /** A column whose value settles a row's piece, and the piece of each entry of its dictionary. */
  readonly by?: { readonly column: Column; readonly entries: Int32Array };
}

export function dealOf(pieces: Int32Array, size: number, by?: Deal['by']): Deal {
  const counts = new Int32Array(size + 1);
  for (let row = 0; row < pieces.length; row++) counts[pieces[row] + 1]++;
  return { pieces, counts: counts.subarray(1), by };
}

/** Deals rows to their keys' shards, but for those that `keep` marks 0. A null key is in shard 0. */
export function dealByKey(key: TextColumn, bits: number, keep: Uint8Array | null = null): Deal {
  const { codes, valid } = key;
  const entries = shardOfEntries(key.dictionary, bits);
  const pieces = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) {
    if (keep !== null && keep[row] === 0) pieces[row] = -1;
    else if (valid === null || valid[row] === 1) pieces[row] = entries[codes[row]];
  }
  return dealOf(pieces, 2 ** bits, { column: key, entries });
}
