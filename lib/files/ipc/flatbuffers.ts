/** Just enough of FlatBuffers, in which Arrow describes its messages. Reading outside the bytes throws. */

/** Where a field of a table is, or 0 if the table leaves it out. */
export function fieldAt(bytes: Buffer, table: number, field: number): number {
  const directory = table - bytes.readInt32LE(table);
  const offset = 4 + 2 * field < bytes.readInt16LE(directory) ? bytes.readInt16LE(directory + 4 + 2 * field) : 0;
  return offset && table + offset;
}

export const follow = (bytes: Buffer, at: number): number => at + bytes.readUInt32LE(at);

export const longAt = (bytes: Buffer, at: number): number => at && Number(bytes.readBigUInt64LE(at));

/** Where each item of a table's vector is. */
export function itemsAt(bytes: Buffer, table: number, field: number, itemBytes: number): number[] {
  const at = fieldAt(bytes, table, field);
  if (at === 0) return [];
  const vector = follow(bytes, at);
  const length = bytes.readUInt32LE(vector);
  if (vector + 4 + length * itemBytes > bytes.length) throw new RangeError('a vector lies outside its message');
  return Array.from({ length }, (_, index) => vector + 4 + index * itemBytes);
}
