/** Parquet's hybrid of repeated and bit-packed runs, which holds both null flags and dictionary codes. */

/** A value and its bit offset must fit in one 32-bit read. */
const MOST_BITS = 25;

/** Fills `out[from .. to)` with the values at `input[at .. end)`, each plus `base`. Throws if one reaches `limit`. */
export function readRuns(
  input: DataView,
  at: number,
  end: number,
  bits: number,
  out: Int32Array,
  from: number,
  to: number,
  base: number,
  limit: number,
): void {
  if (bits > MOST_BITS) throw new RangeError('codes are too wide');
  const mask = (1 << bits) - 1;
  while (from < to) {
    let header = 0;
    for (let shift = 0, byte = 128; byte > 127; shift += 7) header |= ((byte = input.getUint8(at++)) & 127) << shift;
    const packed = (header & 1) === 1;
    const count = Math.min(to - from, packed ? (header >>> 1) * 8 : header >>> 1);
    let largest = input.getInt32(at, true) & mask;
    if (packed) largest = unpack(input, at, bits, out, from, count, base);
    else for (let i = from; i < from + count; i++) out[i] = base + largest;
    at += packed ? Math.ceil((count * bits) / 8) : (bits + 7) >> 3;
    if (at > end || count === 0 || largest >= limit) throw new RangeError('a run is not valid');
    from += count;
  }
}

/** Gives the largest value. */
function unpack(
  input: DataView,
  at: number,
  bits: number,
  out: Int32Array,
  from: number,
  count: number,
  base: number,
): number {
  const mask = (1 << bits) - 1;
  let largest = 0;
  for (let i = 0, bit = 0; i < count; i++, bit += bits) {
    const value = (input.getInt32(at + (bit >>> 3), true) >>> (bit & 7)) & mask;
    out[from + i] = base + value;
    if (value > largest) largest = value;
  }
  return largest;
}
