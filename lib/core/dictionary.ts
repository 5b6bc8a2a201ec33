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

export const viewOf = ({ buffer, byteOffset, length }: Uint8Array): DataView => new DataView(buffer, byteOffset, length);

const scramble = (word: number): number => {
  const product = Math.imul(word, 0xcc9e2d51);
  return Math.imul((product << 15) | (product >>> 17), 0x1b873593);
};

/** MurmurHash3 (x86, 32 bits, seed 0), as a signed integer. The lake's shards depend on it: it must never change. */
export function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash ^= scramble(bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24));
    hash = (Math.imul((hash << 13) | (hash >>> 19), 5) + 0xe6546b64) | 0;
  }
  let tail = 0;
  for (let i = end - 1; i >= at; i--) tail = (tail << 8) | bytes[i];
  return avalanche(hash ^ scramble(tail) ^ (end - start));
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

  constructor(expectedEntries = 16) {
    this.offsets = new Int32Array(expectedEntries + 2);
    this.bytes = Buffer.allocUnsafeSlow(expectedEntries * 12 + 64);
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
    }
    return at;
  }
}

/** Gives equal byte strings the same code, counting from 0 in order of first appearance. */
export class Interner extends DictionaryBuilder {
  /** Open addressing; each slot is a hash and a code plus one, side by side so that a probe touches one cache line. */
  private slots: Int32Array;

  constructor(expectedEntries = 16) {
    super(expectedEntries);
    this.slots = new Int32Array(4 << (32 - Math.clz32(expectedEntries)));
  }

  intern(source: Uint8Array, start: number, end: number): number {
    const hash = hashBytes(source, start, end);
    const slot = this.probe(hash, source, start, end);
    if (this.slots[slot + 1] !== 0) return this.slots[slot + 1] - 1;
    const code = this.append(source, start, end);
    this.slots[slot] = hash;
    this.slots[slot + 1] = code + 1;
    if (this.size * 4 > this.slots.length) this.grow();
    return code;
  }

  /** The code, or -1 if these bytes were never interned. */
  find(source: Uint8Array, start: number, end: number): number {
    return this.slots[this.probe(hashBytes(source, start, end), source, start, end) + 1] - 1;
  }

  private probe(hash: number, source: Uint8Array, start: number, end: number): number {
    const { slots, offsets, bytes } = this;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const next = slots[slot + 1];
      if (next === 0) return slot;
      if (slots[slot] !== hash) continue;
      let at = offsets[next - 1];
      if (offsets[next] - at !== end - start) continue;
      let i = start;
      while (i < end && bytes[at++] === source[i]) i++;
      if (i === end) return slot;
    }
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
