/** Cells to a column of strings, in which equal values have equal codes. */
import { textColumn, trimValidity, type TextColumn } from '../../core/column.ts';
import { Interner, viewOf } from '../../core/dictionary.ts';
import { STRING } from '../../core/types.ts';
import { QUOTED, type Cells } from './cells.ts';

/** For each length up to four, the bytes of a word that are in use. */
const MASKS = Int32Array.of(0, 0xff, 0xffff, 0xffffff, -1);
const SHORT_BYTES = 11;

/**
 * Most keys and categories are short. Such a string is its own entry in a table of words: finding it takes one
 * cache line, and no loop over its bytes.
 */
class ShortInterner extends Interner {
  /** A slot is three words, the last with the length in its top byte, and a code plus one. */
  private words: Int32Array = new Int32Array(4 * 64);

  /** `view` must reach twelve bytes past `at`. */
  internShort(view: DataView, at: number, length: number, bytes: Uint8Array, start: number): number {
    const a = view.getInt32(at, true) & MASKS[Math.min(4, length)];
    const b = view.getInt32(at + 4, true) & MASKS[Math.max(0, Math.min(4, length - 4))];
    const c = (view.getInt32(at + 8, true) & MASKS[Math.max(0, length - 8)]) | (length << 24);
    const { words } = this;
    const slot = probe(words, a, b, c);
    if (words[slot + 3] !== 0) return words[slot + 3] - 1;
    words[slot] = a;
    words[slot + 1] = b;
    words[slot + 2] = c;
    words[slot + 3] = this.append(bytes, start, start + length) + 1;
    if (this.size * 8 > words.length) this.words = grown(words);
    return this.size - 1;
  }
}

function probe(words: Int32Array, a: number, b: number, c: number): number {
  const mask = words.length - 4;
  const mixed = Math.imul(a, 0x9e3779b1) ^ Math.imul(b ^ (b >>> 15), 0x85ebca6b) ^ Math.imul(c, 0xc2b2ae35);
  let slot = (Math.imul(mixed ^ (mixed >>> 16), 0x27d4eb2f) >>> Math.clz32(mask)) & mask;
  while (words[slot + 3] !== 0 && (words[slot] !== a || words[slot + 1] !== b || words[slot + 2] !== c)) {
    slot = (slot + 4) & mask;
  }
  return slot;
}

function grown(old: Int32Array): Int32Array {
  const words = new Int32Array(old.length * (old.length < 2 ** 20 ? 16 : 2));
  for (let from = 0; from < old.length; from += 4) {
    if (old[from + 3] === 0) continue;
    const slot = probe(words, old[from], old[from + 1], old[from + 2]);
    for (let i = 0; i < 4; i++) words[slot + i] = old[from + i];
  }
  return words;
}

export function stringColumn({ bytes, bounds, first, stride, length, tags }: Cells): TextColumn {
  const interner = new ShortInterner(Math.min(length >> 1, 2 ** 16));
  const view = viewOf(bytes);
  // The last few bytes are copied to where a whole slot can be read.
  const tailStart = Math.max(0, bytes.length - 12);
  const tail = new DataView(new ArrayBuffer(24));
  new Uint8Array(tail.buffer).set(bytes.subarray(tailStart));
  const codes = new Int32Array(length);
  const valid = new Uint8Array(length);
  for (let row = 0, at = first; row < length; row++, at += stride) {
    const start = bounds[at];
    const size = bounds[at + 1] - start;
    if (size === 0 && tags?.[row] !== QUOTED) continue;
    valid[row] = 1;
    if (size > SHORT_BYTES) codes[row] = interner.intern(bytes, start, start + size);
    else if (start < tailStart) codes[row] = interner.internShort(view, start, size, bytes, start);
    else codes[row] = interner.internShort(tail, start - tailStart, size, bytes, start);
  }
  return textColumn(STRING, codes, interner.finish(), trimValidity(valid));
}
