/** Reads what packing.ts writes, in place. */
import { isTextual, listColumn, numberColumn, structColumn, textColumn, wideColumn, type Column } from '../core/column.ts';
import { itemType, type DataType } from '../core/types.ts';
import { HAS_NULLS, padded, WIDE } from './packing.ts';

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
