/** Partial aggregates that merge in any order. Nothing is ever subtracted, so a departed value leaves no trace. */
import type { NumberColumn, WideColumn } from '../../core/column.ts';
import { widenAll } from '../../core/integers.ts';

export interface Monoid {
  readonly name: string;
  /** Nothing is rounded, so the order of merging cannot show. */
  readonly exact: boolean;
  /** The state of no values. A state is this many doubles, and states lie end to end in an array. */
  readonly empty: readonly number[];
  /** Merges state `i` of `a` and state `j` of `b` into state `at` of `out`, which may be either of them. */
  readonly merge: (out: Float64Array, at: number, a: Float64Array, i: number, b: Float64Array, j: number) => void;
}

/** For totals and extremes, a value is its own state. */
export const TOTAL: Monoid = {
  name: 'total',
  exact: false,
  empty: [0],
  merge(out, at, a, i, b, j) {
    out[at] = a[i] + b[j];
  },
};

/** Of integers whose sizes add up to less than 2^53. */
export const WHOLE_TOTAL: Monoid = { ...TOTAL, exact: true };

/** NaN is the largest number. */
export const LARGEST: Monoid = {
  name: 'largest',
  exact: true,
  empty: [-Infinity],
  merge(out, at, a, i, b, j) {
    const x = a[i];
    const y = b[j];
    out[at] = x >= y || x !== x ? x : y;
  },
};

export const SMALLEST: Monoid = {
  name: 'smallest',
  exact: true,
  empty: [NaN],
  merge(out, at, a, i, b, j) {
    const x = a[i];
    const y = b[j];
    out[at] = x <= y || y !== y ? x : y;
  },
};

/** Count, mean, and the sum of squared distances from the mean, merged by Chan's formula. */
export const MOMENTS: Monoid = {
  name: 'moments',
  exact: false,
  empty: [0, 0, 0],
  merge(out, at, a, i, b, j) {
    const left = a[3 * i];
    const right = b[3 * j];
    let mean = left === 0 ? b[3 * j + 1] : a[3 * i + 1];
    let squares = a[3 * i + 2] + b[3 * j + 2];
    if (left !== 0 && right !== 0) {
      const step = b[3 * j + 1] - mean;
      const share = right / (left + right);
      mean += step * share;
      squares += step * step * left * share;
    }
    out[3 * at] = left + right;
    out[3 * at + 1] = mean;
    out[3 * at + 2] = squares;
  },
};

export function liftMoments(values: Float64Array): Float64Array {
  const states = new Float64Array(3 * values.length);
  for (let i = 0; i < values.length; i++) {
    states[3 * i] = 1;
    states[3 * i + 1] = values[i];
    // Zero, or NaN for a value that is not finite.
    states[3 * i + 2] = values[i] - values[i];
  }
  return states;
}

/** An integer total as three sums, of 22, 21 and 21 bits of each value. Doubles keep them exact for 2^31 values. */
export const LIMBS: Monoid = {
  name: 'limbs',
  exact: true,
  empty: [0, 0, 0],
  merge(out, at, a, i, b, j) {
    for (let limb = 0; limb < 3; limb++) out[3 * at + limb] = a[3 * i + limb] + b[3 * j + limb];
  },
};

export function liftLimbs({ values }: NumberColumn | WideColumn): Float64Array {
  const wide = values instanceof Float64Array ? widenAll(values) : values;
  const halves = new Int32Array(wide.buffer, wide.byteOffset, wide.length * 2);
  const states = new Float64Array(3 * wide.length);
  for (let i = 0; i < wide.length; i++) {
    states[3 * i] = halves[2 * i] & 0x3fffff;
    states[3 * i + 1] = (halves[2 * i] >>> 22) | ((halves[2 * i + 1] & 0x7ff) << 10);
    states[3 * i + 2] = halves[2 * i + 1] >> 11;
  }
  return states;
}

export const finishLimbs = (states: Float64Array, at: number): bigint =>
  BigInt(states[3 * at]) + (BigInt(states[3 * at + 1]) << 22n) + (BigInt(states[3 * at + 2]) << 43n);
