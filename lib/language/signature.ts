/** How functions are declared, and how a call finds its signature. */
import { commonType, FLOAT, INT, isNested, isNumeric, listOf, mapOf, NULL, TIME } from '../core/types.ts';
import type { DataType, ScalarKind } from '../core/types.ts';
import type { Value } from '../core/values.ts';

export type Evaluator = (...args: never[]) => Value;

export interface Signature {
  /**
   * Such as `list<T>, int -> T`. A capital is any type, the same throughout; `K` is any that is not a list, map or
   * struct. `?` marks an optional parameter and `...` one that repeats.
   */
  readonly shape: string;
  /** The evaluation for these argument types. */
  readonly bind: (types: readonly DataType[]) => Evaluator;
}

export interface FunctionDefinition {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** Tried in order. */
  readonly signatures: readonly Signature[];
  /** The evaluation is given nulls. Otherwise any null argument makes the result null. */
  readonly seesNulls?: boolean;
  /** Whether an argument's value settles the result, so that later ones are not evaluated and cannot fail. */
  readonly settledBy?: 'true' | 'false' | 'value';
  /** Checks of arguments, by position, that run before any data is read when the argument is a literal. */
  readonly literals?: Readonly<Record<number, (text: string) => unknown>>;
  /** Expressions, with their results as JSON Lines output spells them. */
  readonly examples: readonly (readonly [expression: string, result: string])[];
}

export const on = (shape: string, evaluate: Evaluator): Signature => ({ shape, bind: () => evaluate });
export const byType = (shape: string, bind: Signature['bind']): Signature => ({ shape, bind });

export interface Argument {
  readonly type: DataType;
  /** A string literal may stand for a time. */
  readonly literal: boolean;
}

export interface Match {
  readonly parameters: DataType[];
  readonly result: DataType;
}

export function matchSignature({ shape }: Signature, args: readonly Argument[]): Match | undefined {
  const [left, right] = shape.split('->').map((side) => side.trim());
  const declared = left === '' ? [] : left.split(/, (?![^<]*>)/);
  const required = declared.filter((pattern) => !pattern.endsWith('?')).length;
  if (args.length < required || (args.length > declared.length && !left.endsWith('...'))) return undefined;
  const patterns = args.map((_, index) => declared[Math.min(index, declared.length - 1)].replace(/\?|\.\.\./, ''));
  const variables = new Map<string, DataType>();
  // Literals come last, so that a time beside them has been seen.
  const order = [...args.keys()].sort((a, b) => Number(args[a].literal) - Number(args[b].literal));
  if (!order.every((index) => unify(patterns[index], args[index], variables))) return undefined;
  return {
    parameters: patterns.map((pattern) => instantiate(pattern, variables)),
    result: instantiate(right, variables),
  };
}

/** `map<K, V>` is `map`, `K` and `V`. */
function partsOf(pattern: string): string[] {
  const open = pattern.indexOf('<');
  return open < 0 ? [pattern] : [pattern.slice(0, open), ...pattern.slice(open + 1, -1).split(', ')];
}

function unify(pattern: string, { type, literal }: Argument, variables: Map<string, DataType>): boolean {
  if (type.kind === 'null') return true;
  const inner = (part: string, of: DataType): boolean => unify(part, { type: of, literal: false }, variables);
  const [head, first, second] = partsOf(pattern);
  if (head === 'list') return type.kind === 'list' && inner(first, type.item);
  if (head === 'map') return type.kind === 'map' && inner(first, type.key) && inner(second, type.value);
  if (head.length === 1) {
    const common = meet(variables.get(head) ?? NULL, { type, literal });
    if (common) variables.set(head, common);
    return common !== undefined && !(head === 'K' && isNested(common));
  }
  if (head === 'float') return isNumeric(type);
  if (head === 'int' && type.kind === 'decimal') return type.scale === 0;
  return head === type.kind || (head === 'time' && literal && type.kind === 'string');
}

/** The type in which two values can be compared or chosen between. */
export function meet(known: DataType, { type, literal }: Argument): DataType | undefined {
  if (known.kind === 'time' && literal && type.kind === 'string') return TIME;
  // Text files spell flags as 0 and 1 as often as true and false.
  if (known.kind === 'bool' && isNumeric(type)) return type.kind === 'int' ? INT : FLOAT;
  if (type.kind === 'bool' && isNumeric(known)) return known.kind === 'int' ? INT : FLOAT;
  return commonType(known, type);
}

function instantiate(pattern: string, variables: ReadonlyMap<string, DataType>): DataType {
  const [head, first, second] = partsOf(pattern);
  if (head === 'list') return listOf(instantiate(first, variables));
  if (head === 'map') return mapOf(instantiate(first, variables), instantiate(second, variables));
  return head.length === 1 ? (variables.get(head) ?? NULL) : { kind: head as ScalarKind };
}
