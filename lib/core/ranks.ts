/** Values as small integers, so that one loop serves numbers, text and integers of any size. */
import { sequence, type Column } from './column.ts';
import { entryCount, type Dictionary } from './dictionary.ts';
import { distinctNumbers, type DistinctNumbers } from './number-table.ts';
import { distinct, takeFloats, takeInts } from './reshape.ts';
import { inverse, sortRange } from './sort.ts';
import { typeName } from './types.ts';
import { comparator, valueReader } from './values.ts';

/** Equal values have equal codes, from 0. `rows` holds a row for each code. A null row's code means nothing. */
export type Codes = DistinctNumbers;

export function codesOf(column: Column): Codes {
  if (column.layout === 'list' || column.layout === 'struct')
    throw new TypeError(`${typeName(column.type)} has no order`);
  if (column.layout !== 'text') return distinctNumbers(column.values, column.valid);
  const { codes, dictionary, valid } = distinct(column);
  const rows = new Int32Array(entryCount(dictionary));
  for (let row = 0; row < codes.length; row++) if (valid === null || valid[row] === 1) rows[codes[row]] = row;
  return { codes, rows };
}

/** Codes that are in the order of the values. */
export function ranksOf(column: Column): Codes {
  const { codes, rows } = codesOf(column);
  const order = sequence(rows.length);
  if (column.layout === 'number') {
    const keys = takeFloats(column.values, rows);
    const [nan, last] = [keys.findIndex(Number.isNaN), keys.length - 1];
    if (nan >= 0) [keys[nan], order[nan], order[last]] = [keys[last], last, nan];
    sortRange(keys, order, 0, nan >= 0 ? last : keys.length);
  } else if (column.layout === 'text' && column.type.kind !== 'decimal') {
    sortEntries(column.dictionary, takeInts(column.codes, rows), order);
  } else {
    const [values, compare] = [Array.from(rows, valueReader(column)), comparator(column.type)];
    order.sort((a, b) => compare(values[a], values[b]));
  }
  return { codes: takeInts(inverse(order), codes), rows: takeInts(rows, order) };
}

const DIGITS = 6;

/** Sorts distinct entries by their bytes, six at a time: as digits of base 257, where 0 is past the end, a double holds them. */
function sortEntries({ offsets, bytes }: Dictionary, entries: Int32Array, order: Int32Array): void {
  const keys = new Float64Array(order.length);
  const ranges = [[0, order.length, 0]];
  for (const [from, to, depth] of ranges) {
    for (let at = from; at < to; at++) {
      const end = offsets[entries[order[at]] + 1];
      let key = 0;
      for (let n = 0, i = offsets[entries[order[at]]] + depth; n < DIGITS; n++, i++)
        key = key * 257 + (i < end ? bytes[i] + 1 : 0);
      keys[at] = key;
    }
    sortRange(keys, order, from, to);
    for (let start = from, end = from; start < to; start = end) {
      while (end < to && keys[end] === keys[start]) end++;
      if (end - start > 1) ranges.push([start, end, depth + DIGITS]);
    }
  }
}

/** Numbers that sort as the column's values do, with nulls first. */
export function sortKeys(column: Column): Float64Array {
  if (column.layout === 'number' && column.type.kind !== 'float' && !column.valid) return column.values;
  const { codes } = ranksOf(column);
  return Float64Array.from(codes, (code, row) => (column.valid?.[row] === 0 ? -1 : code));
}
