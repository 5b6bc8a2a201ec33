/**
 * The oracle's values: `bigint` for integers, `number` for floats, strings, booleans, `Instant`, arrays and maps.
 * Nothing in this folder imports from lib/, so the two cannot share a mistake.
 */

export class Instant {
  constructor(micros) {
    this.micros = micros;
  }
}

/** A float that the product may miss by 1e-9 of `scale`, the size of the values it came from. */
export class Roughly {
  constructor(value, scale) {
    this.value = value;
    this.scale = scale;
  }
}

/** Stands for an integer sum that does not fit in 64 bits, and so must fail the request. */
export const OVERFLOW = Symbol('overflow');

/** Strings go by code point, which is the order of their UTF-8 bytes. NaN equals itself and is the largest number. */
export function compare(a, b) {
  if (a instanceof Instant) return compare(a.micros, b.micros);
  if (typeof a === 'string') return Buffer.compare(Buffer.from(a), Buffer.from(b));
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return a < b ? -1 : a > b ? 1 : 0;
}

export const ascending = (values) => values.toSorted(compare);

/** `[key, items]` pairs, smallest key first, with the items in their given order. Null keys are left out. */
export function groups(items, keyOf) {
  const keys = ascending(items.map(keyOf).filter((key) => key !== null));
  return keys
    .filter((key, index) => index === 0 || compare(key, keys[index - 1]) !== 0)
    .map((key) => [key, items.filter((item) => keyOf(item) !== null && compare(keyOf(item), key) === 0)]);
}
