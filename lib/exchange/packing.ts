/** Rows as flat bytes that any thread can read in place. Each piece stands alone, with a dictionary of its own. */
import { listColumn, numberColumn, structColumn, textColumn, wideColumn, isTextual } from '../core/column.ts';
import type { Column, ListColumn, TextColumn } from '../core/column.ts';
import { itemType, type DataType } from '../core/types.ts';

const [HAS_NULLS, WIDE] = [1, 2];
const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** Writes into one buffer that it keeps between uses. */
export class Packer {
  size = 0;
  private bytes = new Uint8Array(1 << 16);
  private ints = new Int32Array(this.bytes.buffer);
  private floats = new Float64Array(this.bytes.buffer);
  /** For each entry of the dictionary being packed, its new code plus one. All zeros between calls. */
  private recoded = new Int32Array(0);
  private used = new Int32Array(0);

  /** What has been written since the last call. Valid until the next write. */
  flush(): Uint8Array {
    const written = this.bytes.subarray(0, this.size);
    this.size = 0;
    return written;
  }

  write(column: Column, rows: Int32Array): void {
    const { valid } = column;
    this.pair(rows.length, (valid ? HAS_NULLS : 0) | (column.layout === 'wide' ? WIDE : 0));
    if (valid) this.flags(valid, rows);
    switch (column.layout) {
      case 'number':
        return this.numbers(column.values, rows);
      case 'wide':
        return this.wide(column.values, rows);
      case 'text':
        return this.texts(column, rows);
      case 'list':
        return this.lists(column, rows);
      case 'struct':
        return column.fields.forEach((field) => this.write(field, rows));
    }
  }

  /** Makes room, and says at which byte it starts. */
  private reserve(length: number): number {
    const start = this.size;
    this.size += padded(length);
    if (this.size > this.bytes.length) {
      const bytes = new Uint8Array(padded(this.size * 1.5));
      bytes.set(this.bytes.subarray(0, start));
      [this.bytes, this.ints, this.floats] = [bytes, new Int32Array(bytes.buffer), new Float64Array(bytes.buffer)];
    }
    return start;
  }

  private pair(first: number, second: number): void {
    const at = this.reserve(8) >>> 2;
    this.ints[at] = first;
    this.ints[at + 1] = second;
  }

  private flags(valid: Uint8Array, rows: Int32Array): void {
    const at = this.reserve(rows.length);
    const { bytes } = this;
    for (let i = 0; i < rows.length; i++) bytes[at + i] = valid[rows[i]];
  }

  private numbers(values: Float64Array, rows: Int32Array): void {
    const at = this.reserve(rows.length * 8) >>> 3;
    const { floats } = this;
    for (let i = 0; i < rows.length; i++) floats[at + i] = values[rows[i]];
  }

  private wide(values: BigInt64Array, rows: Int32Array): void {
    const at = this.reserve(rows.length * 8) >>> 2;
    const [{ ints }, halves] = [this, new Int32Array(values.buffer, values.byteOffset, values.length * 2)];
    for (let i = 0; i < rows.length; i++) {
      ints[at + 2 * i] = halves[2 * rows[i]];
      ints[at + 2 * i + 1] = halves[2 * rows[i] + 1];
    }
  }

  private texts({ codes, dictionary: { offsets, bytes }, valid }: TextColumn, rows: Int32Array): void {
    if (this.recoded.length < offsets.length) {
      this.recoded = new Int32Array(offsets.length * 2);
      this.used = new Int32Array(offsets.length * 2);
    }
    const at = this.reserve(rows.length * 4) >>> 2;
    const { recoded, used, ints } = this;
    let entries = 0;
    let size = 0;
    for (let i = 0; i < rows.length; i++) {
      if (valid !== null && valid[rows[i]] === 0) {
        ints[at + i] = 0;
        continue;
      }
      const code = codes[rows[i]];
      if (recoded[code] === 0) {
        used[entries] = code;
        recoded[code] = ++entries;
        size += offsets[code + 1] - offsets[code];
      }
      ints[at + i] = recoded[code] - 1;
    }
    for (let entry = 0; entry < entries; entry++) recoded[used[entry]] = 0;
    this.pair(entries, size);
    this.entries(offsets, bytes, entries, size);
  }

  private entries(offsets: Int32Array, source: Uint8Array, entries: number, size: number): void {
    const offsetsAt = this.reserve((entries + 1) * 4) >>> 2;
    const start = this.reserve(size);
    const { used, ints, bytes } = this;
    let at = start;
    ints[offsetsAt] = 0;
    for (let entry = 0; entry < entries; entry++) {
      const end = offsets[used[entry] + 1];
      for (let from = offsets[used[entry]]; from < end; from++) bytes[at++] = source[from];
      ints[offsetsAt + entry + 1] = at - start;
    }
  }

  private lists({ offsets, items, valid }: ListColumn, rows: Int32Array): void {
    const at = this.reserve((rows.length + 1) * 4) >>> 2;
    const { ints } = this;
    ints[at] = 0;
    for (let i = 0; i < rows.length; i++) {
      ints[at + i + 1] = ints[at + i] + (valid?.[rows[i]] === 0 ? 0 : offsets[rows[i] + 1] - offsets[rows[i]]);
    }
    const picked = new Int32Array(ints[at + rows.length]);
    for (let i = 0; i < rows.length; i++) {
      for (let to = ints[at + i], from = offsets[rows[i]]; to < ints[at + i + 1]; to++) picked[to] = from++;
    }
    this.write(items, picked);
  }
}

/** Views of the columns that were written one after another at `offset`. */
export function unpack(buffer: ArrayBufferLike, offset: number, types: readonly DataType[]): Column[] {
  const header = new DataView(buffer);
  let at = offset;
  const next = (length: number): number => (at += padded(length)) - padded(length);
  const read = (type: DataType): Column => {
    const length = header.getInt32(at, true);
    const flags = header.getInt32(next(8) + 4, true);
    const valid = flags & HAS_NULLS ? new Uint8Array(buffer, next(length), length) : null;
    if (isTextual(type)) {
      const codes = new Int32Array(buffer, next(length * 4), length);
      const entries = header.getInt32(at, true) + 1;
      const size = header.getInt32(next(8) + 4, true);
      const offsets = new Int32Array(buffer, next(entries * 4), entries);
      return textColumn(type, codes, { offsets, bytes: new Uint8Array(buffer, next(size), size) }, valid);
    }
    if (type.kind === 'list' || type.kind === 'map') {
      return listColumn(type, new Int32Array(buffer, next((length + 1) * 4), length + 1), read(itemType(type)), valid);
    }
    if (type.kind === 'struct')
      return structColumn(
        type,
        length,
        type.fields.map((field) => read(field.type)),
        valid,
      );
    if (flags & WIDE) return wideColumn(type, new BigInt64Array(buffer, next(length * 8), length), valid);
    return numberColumn(type, new Float64Array(buffer, next(length * 8), length), valid);
  };
  return types.map(read);
}
