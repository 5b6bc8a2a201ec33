import { avalanche } from './dictionary.ts';

export interface DistinctNumbers {
  /** For each row, its value's position in `rows`. */
  readonly codes: Int32Array;
  /** The first row that holds each distinct value. */
  readonly rows: Int32Array;
}

/** Numbers the distinct 64-bit values of an array, skipping null rows. Among doubles, -0 is 0 and all NaNs are one. */
export function distinctNumbers(values: Float64Array | BigInt64Array, valid: Uint8Array | null): DistinctNumbers {
  const { length } = values;
  const words = new Int32Array(values.buffer, values.byteOffset, length * 2);
  const doubles = values instanceof Float64Array ? values : undefined;
  const codes = new Int32Array(length);
  const rows = new Int32Array(length);
  // A slot is the value's two words, its code plus one, and padding.
  let slots: Int32Array = new Int32Array(4 * 256);
  let size = 0;
  for (let row = 0; row < length; row++) {
    if (valid !== null && valid[row] === 0) continue;
    let low = words[2 * row];
    let high = words[2 * row + 1];
    if (doubles !== undefined && !(doubles[row] < 0 || doubles[row] > 0)) {
      low = 0;
      high = doubles[row] === 0 ? 0 : 0x7ff80000;
    }
    const slot = probe(slots, low, high);
    if (slots[slot + 2] !== 0) {
      codes[row] = slots[slot + 2] - 1;
      continue;
    }
    rows[size] = row;
    codes[row] = size++;
    slots[slot] = low;
    slots[slot + 1] = high;
    slots[slot + 2] = size;
    if (size * 8 > slots.length) slots = grown(slots);
  }
  return { codes, rows: rows.subarray(0, size) };
}

function probe(slots: Int32Array, low: number, high: number): number {
  const mask = slots.length - 4;
  let slot = (avalanche(Math.imul(low, 0x9e3779b1) ^ high) << 2) & mask;
  while (slots[slot + 2] !== 0 && (slots[slot] !== low || slots[slot + 1] !== high)) slot = (slot + 4) & mask;
  return slot;
}

function grown(old: Int32Array): Int32Array {
  const slots = new Int32Array(old.length * 4);
  for (let from = 0; from < old.length; from += 4) {
    if (old[from + 2] === 0) continue;
    const slot = probe(slots, old[from], old[from + 1]);
    for (let i = 0; i < 3; i++) slots[slot + i] = old[from + i];
  }
  return slots;
}
