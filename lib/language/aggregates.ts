/** Every aggregate: what it takes, what it gives, and an example. */
import { DURATION, FLOAT, INT, isNested, isNumeric, listOf, mapOf, type DataType } from '../core/types.ts';

/** What an aggregate takes. `read` gives the type that it reads a value as, or undefined if it cannot. */
interface Domain {
  readonly description: string;
  read(type: DataType): DataType | undefined;
}

function asNumber(type: DataType): DataType | undefined {
  if (type.kind === 'decimal') return type.scale === 0 ? INT : FLOAT;
  if (type.kind === 'bool' || type.kind === 'null') return INT;
  return isNumeric(type) ? type : undefined;
}

const ANYTHING: Domain = { description: 'any value', read: (type) => type };
const NUMBERS: Domain = { description: 'numbers', read: asNumber };
const AMOUNTS: Domain = {
  description: 'numbers or durations',
  read: (type) => (type.kind === 'duration' ? type : asNumber(type)),
};
const ORDERED: Domain = {
  description: 'numbers, text, times or durations',
  read: (type) => (isNested(type) ? undefined : type),
};
const QUANTILES: Domain = { ...ORDERED, read: (type) => (asNumber(type) ? FLOAT : ORDERED.read(type)) };

export interface AggregateDefinition {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  readonly takes: Domain;
  readonly parameter?: 'k' | 'p';
  /** It picks whole events: a list stays whole, and RESPECT NULLS is allowed. */
  readonly picks?: boolean;
  readonly gives: (value: DataType) => DataType;
  /** Its result over `EXAMPLE_VALUES`, with k = 2 and p = 0.9, and over no events. */
  readonly example: readonly [result: string, empty: string];
}

export const EXAMPLE_VALUES = [4, null, 1, 4, 7];
export const EXAMPLE_PARAMETERS = { k: 2, p: 0.9 };

const same = (type: DataType): DataType => type;
const counts = { takes: ORDERED, gives: () => INT };
const spread = { takes: NUMBERS, gives: () => FLOAT };
const quantile = { takes: QUANTILES, gives: same };
const ranking = { takes: ORDERED, parameter: 'k', gives: listOf } as const;
const picking = { takes: ANYTHING, picks: true };

export const AGGREGATES: readonly AggregateDefinition[] = [
  {
    name: 'COUNT',
    summary: 'How many values are not null. `COUNT(source)` counts events.',
    takes: ANYTHING,
    gives: () => INT,
    example: ['4', '0'],
  },
  { name: 'COUNT_DISTINCT', summary: 'How many different values there are.', ...counts, example: ['3', '0'] },
  {
    name: 'APPROX_COUNT_DISTINCT',
    summary: 'Like `COUNT_DISTINCT`, but allowed an error of 2% beyond 100 values. The local engine is exact.',
    ...counts,
    example: ['3', '0'],
  },
  {
    name: 'SUM',
    summary: 'The total. An integer total is exact, or the run fails. True counts as 1.',
    takes: AMOUNTS,
    gives: same,
    example: ['16', 'null'],
  },
  {
    name: 'AVG',
    aliases: ['MEAN'],
    summary: 'The mean. Of a condition, the share of events that meet it.',
    takes: AMOUNTS,
    gives: (type) => (type.kind === 'duration' ? DURATION : FLOAT),
    example: ['4.0', 'null'],
  },
  { name: 'MIN', summary: 'The smallest value.', takes: ORDERED, gives: same, example: ['1', 'null'] },
  { name: 'MAX', summary: 'The largest value.', takes: ORDERED, gives: same, example: ['7', 'null'] },
  { name: 'FIRST', summary: 'The oldest value.', ...picking, gives: same, example: ['4', 'null'] },
  {
    name: 'LAST',
    summary: 'The newest value. `OVER ALL`, an as-of join.',
    ...picking,
    gives: same,
    example: ['7', 'null'],
  },
  {
    name: 'MODE',
    summary: 'The most frequent value; of several, the smallest.',
    takes: ORDERED,
    gives: same,
    example: ['4', 'null'],
  },
  {
    name: 'VARIANCE',
    aliases: ['VAR_SAMP'],
    summary: 'The sample variance; null for one value.',
    ...spread,
    example: ['6.0', 'null'],
  },
  {
    name: 'VARIANCE_POP',
    aliases: ['VAR_POP'],
    summary: 'The population variance.',
    ...spread,
    example: ['4.5', 'null'],
  },
  {
    name: 'STDDEV',
    aliases: ['STDDEV_SAMP'],
    summary: 'The sample standard deviation; null for one value.',
    ...spread,
    example: ['2.449489742783178', 'null'],
  },
  {
    name: 'STDDEV_POP',
    summary: 'The population standard deviation.',
    ...spread,
    example: ['2.1213203435596424', 'null'],
  },
  { name: 'MEDIAN', summary: 'The percentile at 0.5.', ...quantile, example: ['4.0', 'null'] },
  {
    name: 'PERCENTILE',
    summary: 'The value at share p, from 0 to 1, interpolated linearly. Of text, the lower neighbour.',
    ...quantile,
    parameter: 'p',
    example: ['6.1000000000000005', 'null'],
  },
  {
    name: 'APPROX_PERCENTILE',
    summary: 'Like `PERCENTILE`, but allowed an error of 2% in rank beyond 100 values. The local engine is exact.',
    ...quantile,
    parameter: 'p',
    example: ['6.1000000000000005', 'null'],
  },
  {
    name: 'FIRST_K',
    summary: 'The oldest k values, oldest first.',
    ...picking,
    parameter: 'k',
    gives: listOf,
    example: ['[4,1]', '[]'],
  },
  {
    name: 'LAST_K',
    summary: 'The newest k values, newest first.',
    ...picking,
    parameter: 'k',
    gives: listOf,
    example: ['[7,4]', '[]'],
  },
  { name: 'TOP_K', summary: 'The largest k values, largest first.', ...ranking, example: ['[7,4]', '[]'] },
  { name: 'BOTTOM_K', summary: 'The smallest k values, smallest first.', ...ranking, example: ['[1,4]', '[]'] },
  {
    name: 'HISTOGRAM',
    summary: 'A map from each value to how often it occurs.',
    takes: ORDERED,
    gives: (type) => mapOf(type, INT),
    example: ['{"1":1,"4":2,"7":1}', '{}'],
  },
];

const BY_NAME = new Map(
  AGGREGATES.flatMap((definition) =>
    [definition.name, ...(definition.aliases ?? [])].map((name) => [name, definition] as const),
  ),
);

export const aggregateNamed = (name: string): AggregateDefinition | undefined => BY_NAME.get(name.toUpperCase());
