/** Strings as UTF-8 bytes end to end. A text column is codes into one of these. */
export interface Dictionary {
  /** Entry `i` is `bytes[offsets[i] .. offsets[i + 1])`. */
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
}

export const EMPTY_DICTIONARY: Dictionary = { offsets: new Int32Array(1), bytes: new Uint8Array(0) };

export const entryCount = (dictionary: Dictionary): number => dictionary.offsets.length - 1;

export const entryBytes = ({ offsets, bytes }: Dictionary, code: number): Uint8Array =>
  bytes.subarray(offsets[code], offsets[code + 1]);

/** Decodes entries as they are asked for, each once. */
export function entryReader({ offsets, bytes }: Dictionary): (code: number) => string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const texts = new Array<string | undefined>(offsets.length - 1);
  return (code) => (texts[code] ??= buffer.toString('utf8', offsets[code], offsets[code + 1]));
}

/** For short runs, where `set` would cost more to call than to run. The last word may overlap the one before. */
export function copyBytes(from: DataView, start: number, to: DataView, at: number, length: number): void {
  if (length < 4) {
    for (let i = 0; i < length; i++) to.setUint8(at + i, from.getUint8(start + i));
    return;
  }
  for (let i = 0; i < length - 4; i += 4) to.setInt32(at + i, from.getInt32(start + i, true), true);
  to.setInt32(at + length - 4, from.getInt32(start + length - 4, true), true);
}

export const viewOf = ({ buffer, byteOffset, length }: Uint8Array): DataView =>
  new DataView(buffer, byteOffset, length);

function scramble(word: number): number {
  const product = Math.imul(word, 0xcc9e2d51);
  return Math.imul((product << 15) | (product >>> 17), 0x1b873593);
}

function absorb(state: number, word: number): number {
  const hash = state ^ scramble(word);
  return (Math.imul((hash << 13) | (hash >>> 19), 5) + 0xe6546b64) | 0;
}

/** MurmurHash3 (x86, 32 bits, seed 0), as a signed integer. The lake's shards depend on it: it must never change. */
export function hashOf(view: DataView, start: number, end: number): number {
  let hash = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = absorb(hash, view.getInt32(at, true));
  // The tail is the top of the word that ends with the bytes. Two shifts, since one of 32 bits does nothing.
  const bits = 16 - 4 * (end - at);
  return avalanche(hash ^ scramble((wordBefore(view, end) >>> bits) >>> bits) ^ (end - start));
}

export function hashEntries({ offsets, bytes }: Dictionary): Int32Array {
  const hashes = new Int32Array(offsets.length - 1);
  const view = viewOf(bytes);
  for (let entry = 0; entry < hashes.length; entry++) hashes[entry] = hashOf(view, offsets[entry], offsets[entry + 1]);
  return hashes;
}

/** The four bytes before `end`, with zeros for any that would come before the start. */
function wordBefore(view: DataView, end: number): number {
  if (end >= 4) return view.getInt32(end - 4, true);
  let word = 0;
  for (let at = 0; at < end; at++) word = (word >>> 8) | (view.getUint8(at) << 24);
  return word;
}

function sameBytes(a: DataView, i: number, b: DataView, j: number, length: number): boolean {
  let difference = 0;
  for (let at = 0; at + 4 < length; at += 4) difference |= a.getInt32(i + at, true) ^ b.getInt32(j + at, true);
  const bits = Math.max(0, 16 - 4 * length);
  return (difference | (((wordBefore(a, i + length) ^ wordBefore(b, j + length)) >>> bits) >>> bits)) === 0;
}

export function avalanche(word: number): number {
  let hash = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** Appends entries, repeats and all. */
export class DictionaryBuilder {
  size = 0;
  protected offsets: Int32Array;
  protected bytes: Buffer;
  protected view: DataView;

  constructor(expectedEntries = 16) {
    this.offsets = new Int32Array(expectedEntries + 2);
    this.bytes = Buffer.allocUnsafeSlow(expectedEntries * 12 + 64);
    this.view = viewOf(this.bytes);
  }

  append(source: Uint8Array, start: number, end: number): number {
    let at = this.reserve(end - start);
    const bytes = this.bytes;
    if (end - start > 64) {
      bytes.set(source.subarray(start, end), at);
      at += end - start;
    } else {
      for (let i = start; i < end; i++) bytes[at++] = source[i];
    }
    this.offsets[++this.size] = at;
    return this.size - 1;
  }

  appendText(text: string): number {
    const at = this.reserve(text.length * 3);
    this.offsets[++this.size] = at + this.bytes.write(text, at);
    return this.size - 1;
  }

  finish(): Dictionary {
    const { buffer, byteOffset } = this.bytes;
    return {
      offsets: this.offsets.subarray(0, this.size + 1),
      bytes: new Uint8Array(buffer, byteOffset, this.offsets[this.size]),
    };
  }

  /** Makes room for one more entry, and says where it starts. */
  private reserve(length: number): number {
    const at = this.offsets[this.size];
    if (this.size + 2 > this.offsets.length) {
      const offsets = new Int32Array(this.offsets.length * 2);
      offsets.set(this.offsets);
      this.offsets = offsets;
    }
    if (at + length > this.bytes.length) {
      if (at + length >= 2 ** 31) throw new RangeError('a batch holds more than 2 GB of text');
      const bytes = Buffer.allocUnsafeSlow(Math.min(2 ** 31 - 1, (at + length) * 2));
      this.bytes.copy(bytes, 0, 0, at);
      this.bytes = bytes;
      this.view = viewOf(bytes);
    }
    return at;
  }
}

/** Gives equal byte strings the same code, counting from 0 in order of first appearance. */
export class Interner extends DictionaryBuilder {
  /** Open addressing; each slot is a hash and a code plus one, side by side so that a probe touches one cache line. */
  private slots: Int32Array;
  private source = EMPTY_DICTIONARY.bytes;
  private sourceView = viewOf(this.source);

  constructor(expectedEntries = 16) {
    super(expectedEntries);
    this.slots = new Int32Array(4 << (32 - Math.clz32(expectedEntries)));
  }

  intern(source: Uint8Array, start: number, end: number): number {
    if (source !== this.source) this.sourceView = viewOf((this.source = source));
    return this.add(hashOf(this.sourceView, start, end), source, this.sourceView, start, end);
  }

  /** The code of each entry that is `used`. */
  internAll(dictionary: Dictionary, used: Uint8Array): Int32Array {
    const { offsets, bytes } = dictionary;
    const codes = hashEntries(dictionary);
    const view = viewOf(bytes);
    for (let entry = 0; entry < codes.length; entry++) {
      const start = offsets[entry];
      const end = offsets[entry + 1];
      codes[entry] = used[entry] === 1 ? this.add(codes[entry], bytes, view, start, end) : 0;
    }
    return codes;
  }

  /** The code of each entry, or -1 for one that was never interned. */
  findAll(dictionary: Dictionary): Int32Array {
    const { offsets } = dictionary;
    const codes = hashEntries(dictionary);
    const view = viewOf(dictionary.bytes);
    for (let entry = 0; entry < codes.length; entry++) {
      codes[entry] = this.slots[this.probe(codes[entry], view, offsets[entry], offsets[entry + 1]) + 1] - 1;
    }
    return codes;
  }

  private add(hash: number, source: Uint8Array, view: DataView, start: number, end: number): number {
    const slot = this.probe(hash, view, start, end);
    if (this.slots[slot + 1] !== 0) return this.slots[slot + 1] - 1;
    const code = this.append(source, start, end);
    this.slots[slot] = hash;
    this.slots[slot + 1] = code + 1;
    if (this.size * 4 > this.slots.length) this.grow();
    return code;
  }

  /** The slot that holds these bytes, or the empty one where they belong. */
  private probe(hash: number, view: DataView, start: number, end: number): number {
    const { slots, offsets } = this;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (let next; (next = slots[slot + 1]) !== 0; slot = (slot + 2) & mask) {
      const candidate = slots[slot] === hash && offsets[next] - offsets[next - 1] === end - start;
      if (candidate && sameBytes(view, start, this.view, offsets[next - 1], end - start)) break;
    }
    return slot;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(old.length * 2));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}
