/** Every aggregate, computed afresh from the values in one window, oldest first. */
import { ascending, groups, Instant, OVERFLOW, Roughly } from './values.ts';

const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
const mean = (values) => total(values.map(Number)) / values.length;
const tally = (values) => groups(values, (value) => value).map(([value, same]) => [value, BigInt(same.length)]);
const unlessEmpty = (aggregate) => (values, parameter) => (values.length === 0 ? null : aggregate(values, parameter));

function sizeOf(values) {
  const finite = values.map(Number).filter(Number.isFinite);
  return finite.reduce((size, number) => Math.max(size, Math.abs(number)), 0);
}

function sum(values) {
  if (typeof values[0] === 'number') return new Roughly(total(values), sizeOf(values));
  const exact = values.reduce((sum, value) => sum + BigInt(value), 0n);
  return BigInt.asIntN(64, exact) === exact ? exact : OVERFLOW;
}

/** `lost` is the degrees of freedom lost: one for a sample, none for a population. */
const variance = (lost) => (values) => {
  if (values.length <= lost) return null;
  const centre = mean(values);
  const squares = values.map((value) => (Number(value) - centre) ** 2);
  return new Roughly(total(squares) / (values.length - lost), sizeOf(values) ** 2);
};

const deviation = (lost) => (values) => {
  const squared = variance(lost)(values);
  return squared && new Roughly(Math.sqrt(squared.value), sizeOf(values));
};

function percentile(values, fraction) {
  const sorted = ascending(values);
  const rank = fraction * (sorted.length - 1);
  const [low, high, weight] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)], rank % 1];
  if (typeof low === 'string') return low;
  if (low instanceof Instant) return new Instant(low.micros + Math.round((high.micros - low.micros) * weight));
  // A weight of zero would turn an infinity into NaN.
  const value = weight === 0 ? Number(low) : Number(low) * (1 - weight) + Number(high) * weight;
  return new Roughly(value, sizeOf([low, high]));
}

const mode = (values) => tally(values).reduce((best, next) => (next[1] > best[1] ? next : best))[0];

const AGGREGATES = {
  COUNT: (values) => BigInt(values.length),
  COUNT_DISTINCT: (values) => BigInt(tally(values).length),
  APPROX_COUNT_DISTINCT: (values) => BigInt(tally(values).length),
  SUM: unlessEmpty(sum),
  AVG: unlessEmpty((values) => new Roughly(mean(values), sizeOf(values))),
  MIN: unlessEmpty((values) => ascending(values).at(0)),
  MAX: unlessEmpty((values) => ascending(values).at(-1)),
  FIRST: unlessEmpty((values) => values.at(0)),
  LAST: unlessEmpty((values) => values.at(-1)),
  MODE: unlessEmpty(mode),
  VARIANCE: variance(1),
  VARIANCE_POP: variance(0),
  STDDEV: deviation(1),
  STDDEV_POP: deviation(0),
  MEDIAN: unlessEmpty((values) => percentile(values, 0.5)),
  PERCENTILE: unlessEmpty(percentile),
  APPROX_PERCENTILE: unlessEmpty(percentile),
  FIRST_K: (values, k) => values.slice(0, k),
  LAST_K: (values, k) => values.toReversed().slice(0, k),
  TOP_K: (values, k) => ascending(values).toReversed().slice(0, k),
  BOTTOM_K: (values, k) => ascending(values).slice(0, k),
  HISTOGRAM: (values) => new Map(tally(values)),
};

export const AGGREGATE_NAMES = Object.keys(AGGREGATES);

/** These keep a list whole, and can be told to keep nulls. */
export const POSITIONAL = ['FIRST', 'LAST', 'FIRST_K', 'LAST_K'];

export function aggregate({ name, parameter, respectNulls }, values) {
  const items = POSITIONAL.includes(name) ? values : values.flat();
  return AGGREGATES[name](respectNulls ? items : items.filter((item) => item !== null), parameter);
}
