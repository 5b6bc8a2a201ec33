/** Reads what packing.ts writes, in place. */
import {
  isTextual,
  listColumn,
  numberColumn,
  structColumn,
  textColumn,
  wideColumn,
  type Column,
} from '../core/column.ts';
import { itemType, type DataType } from '../core/types.ts';
import { HAS_NULLS, padded, WIDE } from './packing.ts';

/** Views of the columns that were written one after another at `offset`. */
export function unpack(buffer: ArrayBufferLike, offset: number, types: readonly DataType[]): Column[] {
  const reader = new Unpacker(buffer, offset);
  return types.map((type) => reader.column(type));
}

class Unpacker {
  constructor(
    private readonly buffer: ArrayBufferLike,
    private at: number,
  ) {}

  column(type: DataType): Column {
    const head = this.ints(2);
    const length = head[0];
    const valid = head[1] & HAS_NULLS ? this.bytes(length) : null;
    if (isTextual(type)) {
      const codes = this.ints(length);
      const sizes = this.ints(2);
      return textColumn(type, codes, { offsets: this.ints(sizes[0] + 1), bytes: this.bytes(sizes[1]) }, valid);
    }
    if (type.kind === 'list' || type.kind === 'map')
      return listColumn(type, this.ints(length + 1), this.column(itemType(type)), valid);
    if (type.kind === 'struct')
      return structColumn(
        type,
        length,
        type.fields.map((field) => this.column(field.type)),
        valid,
      );
    if (head[1] & WIDE) return wideColumn(type, new BigInt64Array(this.buffer, this.next(8 * length), length), valid);
    return numberColumn(type, new Float64Array(this.buffer, this.next(8 * length), length), valid);
  }

  private ints(length: number): Int32Array {
    return new Int32Array(this.buffer, this.next(4 * length), length);
  }

  private bytes(length: number): Uint8Array {
    return new Uint8Array(this.buffer, this.next(length), length);
  }

  private next(size: number): number {
    const { at } = this;
    this.at += padded(size);
    return at;
  }
}
