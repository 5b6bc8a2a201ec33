import type { DataType } from '../../core/types.ts';
import { comparator, type Value } from '../../core/values.ts';
import { byType, on, type FunctionDefinition, type Signature } from '../signature.ts';

type Compare = (a: Value, b: Value) => number;
type Truth = boolean | null;

/** A signature whose evaluation needs the order of its first argument's type. */
const ordered = (shape: string, make: (compare: Compare) => (...args: Value[]) => Value): Signature =>
  byType(shape, ([type]: readonly DataType[]) => make(comparator(type)));

const and = (a: Truth, b: Truth): Truth => (a === false || b === false ? false : a && b);

function extreme(sign: number): Signature {
  return ordered('K, K... -> K', (compare) => (...values) => {
    let best: Value = null;
    for (const value of values) if (value !== null && (best === null || sign * compare(value, best) > 0)) best = value;
    return best;
  });
}

export const LOGIC_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: '=',
    summary:
      'Equal; also `==`. NaN equals itself. True is 1 beside a number, and literal text is a time beside a time.',
    signatures: [ordered('T, T -> bool', (compare) => (a, b) => compare(a, b) === 0)],
    examples: [
      ['42 = 42.0', 'true'],
      ['NULL = NULL', 'null'],
    ],
  },
  {
    name: '!=',
    summary: 'Not equal; also `<>`.',
    signatures: [ordered('T, T -> bool', (compare) => (a, b) => compare(a, b) !== 0)],
    examples: [["'a' != 'A'", 'true']],
  },
  {
    name: '<',
    summary: 'Less. Text is ordered by code point, and NaN is the largest number.',
    signatures: [ordered('K, K -> bool', (compare) => (a, b) => compare(a, b) < 0)],
    examples: [["'Z' < 'a'", 'true']],
  },
  {
    name: '<=',
    summary: 'Less or equal.',
    signatures: [ordered('K, K -> bool', (compare) => (a, b) => compare(a, b) <= 0)],
    examples: [['24h <= 1d', 'true']],
  },
  {
    name: '>',
    summary: 'Greater.',
    signatures: [ordered('K, K -> bool', (compare) => (a, b) => compare(a, b) > 0)],
    examples: [["TIMESTAMP '2024-05-02' > '2024-05-01'", 'true']],
  },
  {
    name: '>=',
    summary: 'Greater or equal.',
    signatures: [ordered('K, K -> bool', (compare) => (a, b) => compare(a, b) >= 0)],
    examples: [['2 >= 3', 'false']],
  },
  {
    name: 'BETWEEN',
    summary: 'Within both bounds, which are included; also `NOT BETWEEN`.',
    seesNulls: true,
    signatures: [
      ordered('K, K, K -> bool', (compare) => (value, low, high) => {
        if (value === null) return null;
        return and(low === null ? null : compare(value, low) >= 0, high === null ? null : compare(value, high) <= 0);
      }),
    ],
    examples: [['3 BETWEEN 1 AND 3', 'true']],
  },
  {
    name: 'IN',
    summary: 'Equal to one of the listed values; also `NOT IN`. With no match, a null in the list gives null.',
    seesNulls: true,
    signatures: [
      ordered('T, T... -> bool', (compare) => (value, ...options) => {
        if (value === null) return null;
        return options.some((option) => compare(value, option) === 0) || (options.includes(null) ? null : false);
      }),
    ],
    examples: [
      ["'b' IN ('a', 'b')", 'true'],
      ['3 NOT IN (1, NULL)', 'null'],
    ],
  },
  {
    name: 'IS NULL',
    summary: 'Whether the value is missing; also `IS NOT NULL`.',
    seesNulls: true,
    signatures: [on('T -> bool', (value: Value) => value === null)],
    examples: [["'' IS NULL", 'false']],
  },
  {
    name: 'IS DISTINCT FROM',
    summary: 'Like `!=`, with null as an ordinary value; also `IS NOT DISTINCT FROM`, `IS TRUE` and `IS FALSE`.',
    seesNulls: true,
    signatures: [ordered('T, T -> bool', (compare) => (a, b) => compare(a, b) !== 0)],
    examples: [['1 IS DISTINCT FROM NULL', 'true']],
  },
  {
    name: 'AND',
    summary: 'False if either is, else null if either is, else true.',
    seesNulls: true,
    settledBy: 'false',
    signatures: [on('bool, bool -> bool', and)],
    examples: [
      ['NULL AND FALSE', 'false'],
      ['NULL AND TRUE', 'null'],
    ],
  },
  {
    name: 'OR',
    summary: 'True if either is, else null if either is, else false.',
    seesNulls: true,
    settledBy: 'true',
    signatures: [on('bool, bool -> bool', (a: Truth, b: Truth) => a === true || b === true || (a === null ? a : b))],
    examples: [
      ['NULL OR TRUE', 'true'],
      ['NULL OR FALSE', 'null'],
    ],
  },
  {
    name: 'NOT',
    summary: 'The opposite.',
    signatures: [on('bool -> bool', (a: boolean) => !a)],
    examples: [['NOT 1 > 2', 'true']],
  },
  {
    name: 'COALESCE',
    aliases: ['IFNULL'],
    summary: 'The first value that is not null.',
    seesNulls: true,
    settledBy: 'value',
    signatures: [on('T... -> T', (...values: Value[]) => values.find((value) => value !== null) ?? null)],
    examples: [['COALESCE(NULL, 0, 1)', '0']],
  },
  {
    name: 'NULLIF',
    summary: 'Null if the two are equal, else the first.',
    seesNulls: true,
    signatures: [ordered('T, T -> T', (compare) => (a, b) => (compare(a, b) === 0 ? null : a))],
    examples: [['1 / NULLIF(0, 0)', 'null']],
  },
  {
    name: 'GREATEST',
    summary: 'The largest value, skipping nulls.',
    seesNulls: true,
    signatures: [extreme(1)],
    examples: [['GREATEST(1, NULL, 2.5)', '2.5']],
  },
  {
    name: 'LEAST',
    summary: 'The smallest value, skipping nulls.',
    seesNulls: true,
    signatures: [extreme(-1)],
    examples: [["LEAST('pear', 'fig')", '"fig"']],
  },
];
