/** Columns as flat bytes that any thread can read in place. Each piece stands alone, with a dictionary of its own. */
import type { Column, ListColumn, TextColumn } from '../core/column.ts';
import { entryCount } from '../core/dictionary.ts';
import { takeInts } from '../core/reshape.ts';
import { dealOf, type Deal } from './deal.ts';
import { copiedStrip, offsetStrip, pairStrip, textStrip, valueStrip, type Strip } from './strips.ts';

export const [HAS_NULLS, WIDE] = [1, 2];
export const padded = (bytes: number): number => bytes + (-bytes & 7);

export function stripsOf(column: Column, deal: Deal): Strip[] {
  const { valid } = column;
  const flags = (valid ? HAS_NULLS : 0) | (column.layout === 'wide' ? WIDE : 0);
  const head = [
    pairStrip(
      (piece) => deal.counts[piece],
      () => flags,
    ),
    ...(valid ? [valueStrip(valid, deal)] : []),
  ];
  switch (column.layout) {
    case 'number':
    case 'wide':
      return [...head, valueStrip(column.values, deal)];
    case 'text':
      return [...head, ...textStrips(column, deal)];
    case 'list':
      return [...head, ...listStrips(column, deal)];
    case 'struct':
      return [...head, ...column.fields.flatMap((field) => stripsOf(field, deal))];
  }
}

function lengthsOf(offsets: Int32Array): Int32Array {
  const lengths = new Int32Array(offsets.length - 1);
  for (let i = 0; i < lengths.length; i++) lengths[i] = offsets[i + 1] - offsets[i];
  return lengths;
}

/** A null row has no length, whatever its offsets say. */
const withoutNulls = (lengths: Int32Array, valid: Uint8Array | null): Int32Array =>
  valid ? lengths.map((length, row) => length * valid[row]) : lengths;

function listStrips({ offsets, items, valid }: ListColumn, deal: Deal): Strip[] {
  const lengths = withoutNulls(lengthsOf(offsets), valid);
  const itemPieces = new Int32Array(items.length).fill(-1);
  for (let row = 0; row < lengths.length; row++) {
    for (let item = 0; item < lengths[row]; item++) itemPieces[offsets[row] + item] = deal.pieces[row];
  }
  return [offsetStrip(lengths, deal), ...stripsOf(items, dealOf(itemPieces, deal.counts.length))];
}

/** Each row's position in its piece. */
function placesIn({ pieces, counts }: Deal): Int32Array {
  const places = new Int32Array(pieces.length);
  const next = new Int32Array(counts.length + 1);
  for (let row = 0; row < pieces.length; row++) places[row] = next[pieces[row] + 1]++;
  return places;
}

/** A piece gets the entries that are dealt to it; or a small dictionary whole; or else what its rows use. */
function textStrips(column: TextColumn, deal: Deal): Strip[] {
  const { codes, dictionary, valid } = column;
  const { offsets, bytes } = dictionary;
  const { by, counts } = deal;
  const entries = entryCount(dictionary);
  const strips = (recoded: Int32Array, size: (piece: number) => number, ends: Strip, text: Strip): Strip[] => {
    return [valueStrip(recoded, deal), pairStrip(size, (piece) => text.size(piece)), ends, text];
  };
  if (by?.column === column && entries <= 2 * counts.reduce((a, b) => a + b, 0)) {
    const [own, lengths] = [dealOf(by.entries, counts.length), lengthsOf(offsets)];
    const { bounds } = own;
    const text = bounds
      ? copiedStrip(
          bytes,
          (piece) => offsets[bounds[piece]],
          (piece) => offsets[bounds[piece + 1]],
        )
      : textStrip(bytes, offsets, lengths, own);
    return strips(takeInts(placesIn(own), codes), (piece) => own.counts[piece], offsetStrip(lengths, own), text);
  }
  if (entries * counts.filter((count) => count > 0).length <= codes.length) {
    const rebased = offsets.map((offset) => offset - offsets[0]);
    const ends = copiedStrip(
      rebased,
      () => 0,
      () => rebased.byteLength,
    );
    return strips(
      codes,
      () => entries,
      ends,
      copiedStrip(
        bytes,
        () => offsets[0],
        () => offsets[entries],
      ),
    );
  }
  const { picked, own, recoded } =
    deal.bounds && !valid ? usedEntries(codes, entries, deal) : { picked: codes, own: deal, recoded: placesIn(deal) };
  const lengths = withoutNulls(takeInts(lengthsOf(offsets), picked), valid);
  const text = textStrip(bytes, takeInts(offsets, picked), lengths, own);
  return strips(recoded, (piece) => own.counts[piece], offsetStrip(lengths, own), text);
}

/** For rows that are in order of piece: the entries that each piece uses, their deal, and the rows' new codes. */
function usedEntries(
  codes: Int32Array,
  entries: number,
  { pieces, counts }: Deal,
): { picked: Int32Array; own: Deal; recoded: Int32Array } {
  const picked = new Int32Array(codes.length);
  const owners = new Int32Array(codes.length);
  const recoded = new Int32Array(codes.length);
  const size = pickEntries(codes, pieces, new Int32Array(entries).fill(-1), picked, owners, recoded);
  return { picked: picked.subarray(0, size), own: dealOf(owners.subarray(0, size), counts.length), recoded };
}

function pickEntries(
  codes: Int32Array,
  pieces: Int32Array,
  latest: Int32Array,
  picked: Int32Array,
  owners: Int32Array,
  recoded: Int32Array,
): number {
  let size = 0;
  for (let row = 0, piece = -1, first = 0; row < codes.length; row++) {
    first = pieces[row] === piece ? first : size;
    piece = pieces[row];
    const code = codes[row];
    if (latest[code] < first) {
      picked[size] = code;
      owners[size] = piece;
      latest[code] = size++;
    }
    recoded[row] = latest[code] - first;
  }
  return size;
}
