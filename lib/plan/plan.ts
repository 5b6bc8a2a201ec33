/**
 * The plan: plain JSON that front ends make and back ends run.
 *
 * Every operator gives a stream of rows that have a `_time`. A source's rows also have a `_key`, and may have a
 * `_subsort` and a `_known`; they are ordered by key, time, subsort and input order.
 */
import type { Place } from '../core/errors.ts';
import type { Field } from '../core/types.ts';
import type { Aggregation, Expression } from '../language/expression.ts';

/** A column of a file or of the lake, under its name in the plan. */
export interface InputColumn {
  readonly name: string;
  readonly field: Field;
}

export interface Scan {
  readonly op: 'scan';
  readonly source: string;
  readonly columns: readonly InputColumn[];
}

/** The moments asked about. */
export interface Spine {
  readonly op: 'spine';
  readonly columns: readonly InputColumn[];
}

/** The same events under another key. With no expressions, all share one. */
export interface Rekey {
  readonly op: 'rekey';
  readonly input: Stream;
  readonly key: readonly Expression[];
}

export interface NamedAggregation extends Aggregation {
  readonly name: string;
}

/** Adds a column to each row of `input` for each aggregate, over the `events` whose key equals the row's `key`. */
export interface WindowStep {
  readonly op: 'window';
  readonly input: Stream;
  readonly key: readonly Expression[];
  readonly events: Stream;
  readonly aggregates: readonly NamedAggregation[];
}

export type Stream = Scan | Spine | Rekey | WindowStep;

/** A label is known only where its source is complete for this long after the row's time. */
export interface Horizon {
  readonly source: string;
  readonly length: number;
}

/** May use the columns computed before it. It is null where the row has no time, or a horizon is not met. */
export interface Computed {
  readonly name: string;
  readonly value: Expression;
  readonly horizons: readonly Horizon[];
  readonly origin?: Place;
}

export interface Plan {
  readonly input: Stream;
  readonly computed: readonly Computed[];
  /** The result's columns, in order: each is a column of `input` or of `computed`. */
  readonly output: readonly InputColumn[];
  /** Every source is complete up to this time. By default, each is complete up to its last event. */
  readonly completeUntil?: number;
}

/** The scan or spine that a stream's rows come from. */
export const originOf = (stream: Stream): Scan | Spine => ('input' in stream ? originOf(stream.input) : stream);

/** Every window step, in the order in which they run. */
export function windowSteps(stream: Stream): WindowStep[] {
  if (!('input' in stream)) return [];
  return [...windowSteps(stream.input), ...(stream.op === 'window' ? [...windowSteps(stream.events), stream] : [])];
}
