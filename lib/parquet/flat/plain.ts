/** Plainly encoded values, straight to the arrays that our columns hold. */
import * as arrow from '@uwdata/flechette';
import { copyBytes } from '../../core/dictionary.ts';
import { DAY } from '../../core/time.ts';
import { PHYSICAL } from '../footer.ts';
import type { Stretch } from './pages.ts';

/** Reads `count` values to `out[from …]`. Throws if they are cut short, or if a double cannot hold one. */
export type NumberReader = (input: Stretch, count: number, out: Float64Array, from: number) => void;

const WORD = 2 ** 32;
/** Gives the largest size of any value. */
type Loop = (input: DataView, at: number, count: number, out: Float64Array, from: number, factor: number) => number;

const readInt64: Loop = (input, at, count, out, from, factor) => {
  let largest = 0;
  for (let i = 0; i < count; i++, at += 8) {
    const value = (input.getInt32(at + 4, true) * WORD + input.getUint32(at, true)) * factor;
    out[from + i] = value;
    if (Math.abs(value) > largest) largest = Math.abs(value);
  }
  return largest;
};

const readNanoseconds: Loop = (input, at, count, out, from) => {
  let largest = 0;
  for (let i = 0; i < count; i++, at += 8) {
    const high = input.getInt32(at + 4, true);
    const thousands = Math.floor(high / 1000);
    const value = thousands * WORD + Math.floor(((high - thousands * 1000) * WORD + input.getUint32(at, true)) / 1000);
    out[from + i] = value;
    if (Math.abs(value) > largest) largest = Math.abs(value);
  }
  return largest;
};

const readInt32: Loop = (input, at, count, out, from, factor) => {
  let largest = 0;
  for (let i = 0; i < count; i++, at += 4) {
    const value = input.getInt32(at, true) * factor;
    out[from + i] = value;
    if (Math.abs(value) > largest) largest = Math.abs(value);
  }
  return largest;
};

const readFloat: Loop = (input, at, count, out, from) => {
  for (let i = 0; i < count; i++) out[from + i] = input.getFloat32(at + 4 * i, true);
  return 0;
};

const readDouble: Loop = (input, at, count, out, from) => {
  new Uint8Array(out.buffer, out.byteOffset + 8 * from).set(new Uint8Array(input.buffer, at, 8 * count));
  return 0;
};

const readBits: Loop = (input, at, count, out, from) => {
  for (let i = 0; i < count; i++) out[from + i] = (input.getUint8(at + (i >> 3)) >> (i & 7)) & 1;
  return 0;
};

function reader(loop: Loop, width: number, factor = 1): NumberReader {
  return ({ view, at, end }, count, out, from) => {
    if (at + count * width > end) throw new RangeError('a page ends early');
    if (loop(view, at, count, out, from, factor) > Number.MAX_SAFE_INTEGER)
      throw new RangeError('an integer is too wide');
  };
}

/** Undefined for a type that is left to the codec. */
export function numberReader(physical: number | undefined, type: arrow.DataType): NumberReader | undefined {
  const { Type, TimeUnit } = arrow;
  if (physical === PHYSICAL.int64 && (type.typeId === Type.Timestamp || type.typeId === Type.Duration)) {
    return type.unit === TimeUnit.NANOSECOND
      ? reader(readNanoseconds, 8)
      : reader(readInt64, 8, [1e6, 1e3, 1][type.unit]);
  }
  const integer = type.typeId === Type.Int && type.signed;
  if (physical === PHYSICAL.int64) return integer ? reader(readInt64, 8) : undefined;
  if (physical === PHYSICAL.int32 && type.typeId === Type.Date) return reader(readInt32, 4, DAY);
  if (physical === PHYSICAL.int32) return integer ? reader(readInt32, 4) : undefined;
  if (physical === PHYSICAL.boolean) return reader(readBits, 1 / 8);
  if (physical === PHYSICAL.float) return reader(readFloat, 4);
  return physical === PHYSICAL.double ? reader(readDouble, 8) : undefined;
}

/** Appends `count` strings, each after its length, to a dictionary that has `entries` so far. */
export function readStrings(
  { view, at, end }: Stretch,
  count: number,
  out: DataView,
  offsets: Int32Array,
  entries: number,
): void {
  let size = offsets[entries];
  for (let entry = entries + 1; entry <= entries + count; entry++) {
    const length = view.getInt32(at, true);
    if (length < 0 || length > end - at - 4) throw new RangeError('a string runs past its page');
    copyBytes(view, at + 4, out, size, length);
    at += 4 + length;
    offsets[entry] = size += length;
  }
}
