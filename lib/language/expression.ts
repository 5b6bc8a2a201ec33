/** Typed expressions: plain JSON, with every name resolved and every conversion explicit. */
import type { Place } from '../core/errors.ts';
import { narrow } from '../core/integers.ts';
import type { DataType } from '../core/types.ts';
import type { Value } from '../core/values.ts';
import type { Window } from './window.ts';

/** The value is text, so that int64 and NaN survive JSON. */
export interface Literal {
  readonly kind: 'literal';
  readonly type: DataType;
  readonly text: string | null;
}

export interface ColumnReference {
  readonly kind: 'column';
  readonly type: DataType;
  readonly name: string;
}

/** `Leaf` is a further kind of node that a stage allows. */
export type Expression<Leaf = never> =
  | Literal
  | ColumnReference
  | {
      readonly kind: 'cast';
      readonly type: DataType;
      readonly args: readonly Expression<Leaf>[];
      readonly lenient: boolean;
    }
  | {
      readonly kind: 'field';
      readonly type: DataType;
      readonly args: readonly Expression<Leaf>[];
      readonly index: number;
    }
  /** The arguments are condition, value, condition, value, and so on, then the value for all other rows. */
  | { readonly kind: 'case'; readonly type: DataType; readonly args: readonly Expression<Leaf>[] }
  | {
      readonly kind: 'call';
      readonly type: DataType;
      readonly args: readonly Expression<Leaf>[];
      readonly name: string;
      /** Which of the function's signatures applies. */
      readonly overload: number;
    }
  | Leaf;

/** What to compute over the events of a window. Its expressions are about one event. */
export interface Aggregation<Leaf = never> {
  readonly function: string;
  /** Absent when events are counted. */
  readonly value?: Expression<Leaf>;
  /** k, or p. */
  readonly parameter?: number;
  readonly respectNulls: boolean;
  readonly where?: Expression<Leaf>;
  readonly by?: Expression<Leaf>;
  readonly window: Window;
  readonly type: DataType;
  /** Where it was written, for errors that only the data can cause. */
  readonly origin?: Place;
}

export interface AggregateCall extends Aggregation<AggregateCall> {
  readonly kind: 'aggregate';
  readonly source: string;
  /** The source's columns to regroup by. */
  readonly per?: readonly string[];
}

/** What the checker gives. Lowering turns its aggregates into columns. */
export type Checked = Expression<AggregateCall>;

/** A column's name in a plan. The escapes keep `a.b` + `c` apart from `a` + `b.c`. */
export const qualified = (owner: string, column: string): string => `${owner.replace(/[\\.]/g, '\\$&')}.${column}`;

export const columnReference = (name: string, type: DataType): ColumnReference => ({ kind: 'column', type, name });

export function literalValue({ type, text }: Literal): Value {
  if (text === null) return null;
  switch (type.kind) {
    case 'bool':
      return text === 'true';
    case 'float':
      return Number(text);
    case 'int':
    case 'time':
    case 'duration':
      return narrow(BigInt(text));
    default:
      return text;
  }
}

export function columnsIn(expression: Expression | undefined, found = new Set<string>()): Set<string> {
  if (expression?.kind === 'column') found.add(expression.name);
  else if (expression && 'args' in expression) for (const arg of expression.args) columnsIn(arg, found);
  return found;
}
