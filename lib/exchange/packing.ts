/**
 * Rows as flat bytes that any thread can read in place. Each piece stands alone, with a dictionary of its own. A column
 * is read once, in order, and written to all of the pieces together: several times quicker than gathering each piece.
 */
import type { Column, ListColumn, TextColumn } from '../core/column.ts';
import { copyBytes, entryCount, viewOf, type Dictionary } from '../core/dictionary.ts';
import { dealOf, type Deal } from './deal.ts';

export interface Views {
  readonly bytes: Uint8Array;
  readonly ints: Int32Array;
  readonly floats: Float64Array;
}

/** One array in every piece. */
export interface Strip {
  /** In bytes. */
  size(piece: number): number;
  /** `at` holds the byte at which the strip starts in each piece, and may be changed. */
  write(out: Views, at: Int32Array): void;
}

export const [HAS_NULLS, WIDE] = [1, 2];
export const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

export function stripsOf(column: Column, deal: Deal): Strip[] {
  const { pieces, counts } = deal;
  const { valid } = column;
  const flags = (valid ? HAS_NULLS : 0) | (column.layout === 'wide' ? WIDE : 0);
  const head = [pair((piece) => [counts[piece], flags])];
  if (valid) head.push({ size: (piece) => counts[piece], write: ({ bytes }, at) => dealFlags(valid, pieces, bytes, at) });
  const size = (piece: number): number => 8 * counts[piece];
  switch (column.layout) {
    case 'number':
      return [...head, { size, write: ({ floats }, at) => dealFloats(column.values, pieces, floats, at) }];
    case 'wide':
      return [...head, { size, write: ({ ints }, at) => dealWide(column.values, pieces, ints, at) }];
    case 'text':
      return [...head, ...textStrips(column, deal)];
    case 'list':
      return [...head, ...listStrips(column, deal)];
    case 'struct':
      return [...head, ...column.fields.flatMap((field) => stripsOf(field, deal))];
  }
}

/** An empty piece is not written, and starts at -1. */
function eachPiece(at: Int32Array, visit: (start: number, piece: number) => void): void {
  for (let piece = 0; piece < at.length; piece++) if (at[piece] >= 0) visit(at[piece], piece);
}

function pair(values: (piece: number) => [number, number]): Strip {
  const write: Strip['write'] = ({ ints }, at) =>
    eachPiece(at, (start, piece) => ([ints[start >> 2], ints[(start >> 2) + 1]] = values(piece)));
  return { size: () => 8, write };
}

function dealFlags(flags: Uint8Array, pieces: Int32Array, out: Uint8Array, at: Int32Array): void {
  for (let row = 0; row < pieces.length; row++) if (pieces[row] >= 0) out[at[pieces[row]]++] = flags[row];
}

function dealFloats(values: Float64Array, pieces: Int32Array, out: Float64Array, at: Int32Array): void {
  for (let row = 0; row < pieces.length; row++) {
    const piece = pieces[row];
    if (piece < 0) continue;
    out[at[piece] >> 3] = values[row];
    at[piece] += 8;
  }
}

function dealWide(values: BigInt64Array, pieces: Int32Array, out: Int32Array, at: Int32Array): void {
  const halves = new Int32Array(values.buffer, values.byteOffset, values.length * 2);
  for (let row = 0; row < pieces.length; row++) {
    const piece = pieces[row];
    if (piece < 0) continue;
    out[at[piece] >> 2] = halves[2 * row];
    out[(at[piece] >> 2) + 1] = halves[2 * row + 1];
    at[piece] += 8;
  }
}

/** `recode`, if given, maps each value. */
function intStrip(values: Int32Array, { pieces, counts }: Deal, recode: Int32Array | null = null): Strip {
  return { size: (piece) => 4 * counts[piece], write: ({ ints }, at) => dealInts(values, recode, pieces, ints, at) };
}

function dealInts(values: Int32Array, recode: Int32Array | null, pieces: Int32Array, out: Int32Array, at: Int32Array): void {
  for (let row = 0; row < pieces.length; row++) {
    const piece = pieces[row];
    if (piece < 0) continue;
    out[at[piece] >> 2] = recode === null ? values[row] : recode[values[row]];
    at[piece] += 4;
  }
}

/** Each piece's running totals of its rows' lengths, from 0. */
function offsetStrip(lengths: Int32Array, { pieces, counts }: Deal): Strip {
  const write: Strip['write'] = ({ ints }, at) => {
    eachPiece(at, (start) => (ints[start >> 2] = 0));
    for (let row = 0; row < pieces.length; row++) {
      const piece = pieces[row];
      if (piece < 0 || at[piece] < 0) continue;
      ints[(at[piece] >> 2) + 1] = ints[at[piece] >> 2] + lengths[row];
      at[piece] += 4;
    }
  };
  return { size: (piece) => 4 * (counts[piece] + 1), write };
}

function listStrips({ offsets, items, valid }: ListColumn, deal: Deal): Strip[] {
  const { pieces, counts } = deal;
  const [lengths, itemPieces] = [new Int32Array(pieces.length), new Int32Array(items.length).fill(-1)];
  for (let row = 0; row < pieces.length; row++) {
    if (valid !== null && valid[row] === 0) continue;
    lengths[row] = offsets[row + 1] - offsets[row];
    for (let item = offsets[row]; item < offsets[row + 1]; item++) itemPieces[item] = pieces[row];
  }
  return [offsetStrip(lengths, deal), ...stripsOf(items, dealOf(itemPieces, counts.length))];
}

/** A piece gets the entries that are dealt to it; or the whole dictionary; or an entry for each row, if that is less. */
function textStrips(column: TextColumn, deal: Deal): Strip[] {
  const { codes, dictionary, valid } = column;
  const { offsets, bytes } = dictionary;
  const [entries, first] = [entryCount(dictionary), offsets[0]];
  if (deal.by?.column === column && entries <= 2 * deal.counts.reduce((a, b) => a + b, 0)) {
    const entryDeal = dealOf(deal.by.entries, deal.counts.length);
    return [intStrip(codes, deal, placesIn(entryDeal)), ...entryStrips(dictionary, offsets, lengthsOf(offsets), entryDeal)];
  }
  if (entries * deal.counts.filter((count) => count > 0).length <= codes.length) {
    const [size, rebased] = [offsets[entries] - first, offsets.map((offset) => offset - first)];
    return [
      intStrip(codes, deal),
      pair(() => [entries, size]),
      { size: () => rebased.byteLength, write: ({ ints }, at) => eachPiece(at, (start) => ints.set(rebased, start >> 2)) },
      { size: () => size, write: (out, at) => eachPiece(at, (start) => out.bytes.set(bytes.subarray(first, first + size), start)) },
    ];
  }
  const [starts, lengths] = [new Int32Array(codes.length), new Int32Array(codes.length)];
  for (let row = 0; row < codes.length; row++) {
    if (valid !== null && valid[row] === 0) continue;
    starts[row] = offsets[codes[row]];
    lengths[row] = offsets[codes[row] + 1] - starts[row];
  }
  return [intStrip(placesIn(deal), deal), ...entryStrips(dictionary, starts, lengths, deal)];
}

function lengthsOf(offsets: Int32Array): Int32Array {
  const lengths = new Int32Array(offsets.length - 1);
  for (let entry = 0; entry < lengths.length; entry++) lengths[entry] = offsets[entry + 1] - offsets[entry];
  return lengths;
}

/** Each row's position in its piece. */
function placesIn({ pieces, counts }: Deal): Int32Array {
  const [places, next] = [new Int32Array(pieces.length), new Int32Array(counts.length + 1)];
  for (let row = 0; row < pieces.length; row++) places[row] = next[pieces[row] + 1]++;
  return places;
}

function entryStrips({ bytes }: Dictionary, starts: Int32Array, lengths: Int32Array, deal: Deal): Strip[] {
  const { pieces, counts } = deal;
  const sizes = new Float64Array(counts.length + 1);
  for (let entry = 0; entry < pieces.length; entry++) sizes[pieces[entry] + 1] += lengths[entry];
  return [
    pair((piece) => [counts[piece], sizes[piece + 1]]),
    offsetStrip(lengths, deal),
    { size: (piece) => sizes[piece + 1], write: (out, at) => dealBytes(bytes, starts, lengths, pieces, out.bytes, at) },
  ];
}

function dealBytes(source: Uint8Array, starts: Int32Array, lengths: Int32Array, pieces: Int32Array, out: Uint8Array, at: Int32Array): void {
  const from = viewOf(source);
  const to = viewOf(out);
  for (let entry = 0; entry < pieces.length; entry++) {
    const piece = pieces[entry];
    if (piece < 0 || at[piece] < 0) continue;
    copyBytes(from, starts[entry], to, at[piece], lengths[entry]);
    at[piece] += lengths[entry];
  }
}
