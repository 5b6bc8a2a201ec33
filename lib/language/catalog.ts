/** Every function and operator. The checker, the engine, the reference page and its test all read this. */
import { COLLECTION_FUNCTIONS } from './functions/collections.ts';
import { HASH_FUNCTIONS } from './functions/hashes.ts';
import { LOGIC_FUNCTIONS } from './functions/logic.ts';
import { MATHS_FUNCTIONS } from './functions/maths.ts';
import { ARITHMETIC } from './functions/arithmetic.ts';
import { PATTERN_FUNCTIONS } from './functions/patterns.ts';
import { TEXT_FUNCTIONS } from './functions/text.ts';
import { TIME_FUNCTIONS } from './functions/times.ts';
import type { FunctionDefinition } from './signature.ts';

export const FUNCTION_GROUPS: ReadonlyMap<string, readonly FunctionDefinition[]> = new Map([
  ['Arithmetic', ARITHMETIC],
  ['Comparison and logic', LOGIC_FUNCTIONS],
  ['Maths', MATHS_FUNCTIONS],
  ['Text', [...TEXT_FUNCTIONS, ...PATTERN_FUNCTIONS]],
  ['Times', TIME_FUNCTIONS],
  ['Lists and maps', COLLECTION_FUNCTIONS],
  ['Hashes', HASH_FUNCTIONS],
]);

const BY_NAME = new Map(
  [...FUNCTION_GROUPS.values()]
    .flat()
    .flatMap((definition) =>
      [definition.name, ...(definition.aliases ?? [])].map((name) => [name, definition] as const),
    ),
);

export const FUNCTION_NAMES: readonly string[] = [...BY_NAME.keys()];

export const functionNamed = (name: string): FunctionDefinition | undefined => BY_NAME.get(name.toUpperCase());

/** Operators are written between or around their arguments, not before them. */
export const isOperator = (name: string): boolean =>
  !/^\w+$/.test(name) || /^(AND|OR|NOT|IN|BETWEEN|I?LIKE)$/.test(name);
