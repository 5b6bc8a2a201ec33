/** A 64-bit integer: a number whenever a double holds it exactly, and a bigint only otherwise. */
export type Integer = number | bigint;

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export const narrow = (value: bigint): Integer => (value >= -SAFE && value <= SAFE ? Number(value) : value);

export const fitsInt64 = (value: bigint): boolean => BigInt.asIntN(64, value) === value;

/** The remainder that has the divisor's sign, so that times before 1970 round down like any other. */
export function floorMod(value: number, divisor: number): number {
  const remainder = value % divisor;
  return remainder < 0 ? remainder + divisor : remainder + 0;
}

export function floorDivide(value: bigint, divisor: bigint): bigint {
  const quotient = value / divisor;
  return value % divisor < 0n ? quotient - 1n : quotient;
}

const WORD = 2 ** 32;

/** The same integers as doubles, or undefined if one would lose a digit. Reads halves, so allocates no bigint. */
export function narrowAll(values: BigInt64Array): Float64Array | undefined {
  const halves = new Int32Array(values.buffer, values.byteOffset, values.length * 2);
  const out = new Float64Array(values.length);
  for (let i = 0; i < out.length; i++) {
    const value = halves[2 * i + 1] * WORD + (halves[2 * i] >>> 0);
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER) return undefined;
    out[i] = value;
  }
  return out;
}

export function widenAll(values: Float64Array): BigInt64Array {
  const out = new BigInt64Array(values.length);
  const halves = new Int32Array(out.buffer);
  for (let i = 0; i < values.length; i++) {
    const high = Math.floor(values[i] / WORD);
    halves[2 * i] = values[i] - high * WORD;
    halves[2 * i + 1] = high;
  }
  return out;
}
