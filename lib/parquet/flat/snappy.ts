/** Copies may run this far past their end, in both the input and the output. */
export const SLACK = 16;

/** Decompresses a raw Snappy block, `input[at .. end)`, to the start of `out`. Gives its size. */
export function unsnappy(input: DataView, at: number, end: number, out: DataView): number {
  // The block starts with its size, which the page's header has given already.
  while (input.getUint8(at++) > 127);
  let size = 0;
  while (at < end) {
    const tag = input.getUint8(at);
    const operand = input.getInt32(at + 1, true);
    const kind = tag & 3;
    let length = (tag >> 2) + 1;
    if (kind === 0) {
      const extra = length > 60 ? length - 60 : 0;
      if (extra > 0) length = (operand & (-1 >>> (32 - 8 * extra))) + 1;
      if (length <= 0) return -1;
      at += 1 + extra;
      for (let i = 0; i < length; i += 8) {
        out.setInt32(size + i, input.getInt32(at + i, true), true);
        out.setInt32(size + i + 4, input.getInt32(at + i + 4, true), true);
      }
      at += length;
    } else {
      let distance = operand & 0xffff;
      if (kind === 1) {
        length = ((tag >> 2) & 7) + 4;
        distance = ((tag >> 5) << 8) | (operand & 0xff);
      } else if (kind === 3) {
        distance = operand;
        at++;
      }
      at += kind + 1;
      if (distance <= 0) return -1;
      const from = size - distance;
      if (distance < 4) {
        for (let i = 0; i < length; i++) out.setUint8(size + i, out.getUint8(from + i));
      } else {
        for (let i = 0; i < length; i += 8) {
          out.setInt32(size + i, out.getInt32(from + i, true), true);
          out.setInt32(size + i + 4, out.getInt32(from + i + 4, true), true);
        }
      }
    }
    size += length;
  }
  return at === end ? size : -1;
}
