/** 64-bit integer arithmetic that is exact or fails. Doubles serve until a result outgrows them. */
import { fail } from './errors.ts';
import { fitsInt64, narrow, type Integer } from './integers.ts';

export function exactly(value: bigint): Integer {
  if (fitsInt64(value)) return narrow(value);
  return fail('value', `integer overflow: ${value} does not fit in 64 bits`, {
    hint: 'CAST(x AS float) trades exactness for range',
  });
}

const isSafe = (value: number): boolean => Math.abs(value) <= Number.MAX_SAFE_INTEGER;

export function add(a: Integer, b: Integer): Integer {
  return typeof a === 'number' && typeof b === 'number' && isSafe(a + b) ? a + b : exactly(BigInt(a) + BigInt(b));
}

export function subtract(a: Integer, b: Integer): Integer {
  return typeof a === 'number' && typeof b === 'number' && isSafe(a - b) ? a - b : exactly(BigInt(a) - BigInt(b));
}

export function multiply(a: Integer, b: Integer): Integer {
  return typeof a === 'number' && typeof b === 'number' && isSafe(a * b) ? a * b + 0 : exactly(BigInt(a) * BigInt(b));
}

/** With the sign of `a`, as in SQL; null when `b` is zero. */
export function remainder(a: Integer, b: Integer): Integer | null {
  if (b === 0) return null;
  return typeof a === 'number' && typeof b === 'number' ? (a % b) + 0 : narrow(BigInt(a) % BigInt(b));
}

/** Halves go away from zero. */
export const roundHalfAway = (value: number): number => Math.sign(value) * Math.round(Math.abs(value)) + 0;

/** The nearest integer; null for NaN and the infinities. */
export function nearestInteger(value: number): Integer | null {
  if (!Number.isFinite(value)) return null;
  return isSafe(value) ? roundHalfAway(value) : exactly(BigInt(value));
}
