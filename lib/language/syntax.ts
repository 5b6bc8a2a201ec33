/** Expressions as they were written. Operators are calls, named by their symbol. */
import type { DataType } from '../core/types.ts';
import type { Span } from './lexer.ts';
import type { Window } from './window.ts';

export interface Name {
  readonly name: string;
  readonly span: Span;
}

export interface CallSyntax {
  readonly kind: 'call';
  readonly callee: Name;
  readonly args: readonly Syntax[];
  readonly span: Span;
}

export interface AggregateSyntax {
  readonly kind: 'aggregate';
  readonly callee: Name;
  readonly args: readonly Syntax[];
  readonly respectNulls?: Span;
  readonly where?: Syntax;
  readonly by?: Syntax;
  readonly window: Window;
  readonly windowSpan: Span;
  readonly per?: readonly Name[];
  readonly span: Span;
}

export interface CaseSyntax {
  readonly kind: 'case';
  readonly branches: readonly { readonly when: Syntax; readonly then: Syntax }[];
  readonly otherwise?: Syntax;
  readonly span: Span;
}

export type Syntax =
  | { readonly kind: 'literal'; readonly type: DataType; readonly text: string | null; readonly span: Span }
  | { readonly kind: 'name'; readonly name: string; readonly span: Span }
  | { readonly kind: 'member'; readonly object: Syntax; readonly member: Name; readonly span: Span }
  | {
      readonly kind: 'cast';
      readonly value: Syntax;
      readonly type: DataType;
      readonly lenient: boolean;
      readonly span: Span;
    }
  | CallSyntax
  | CaseSyntax
  | AggregateSyntax;

/** `name = EXPR`. Spans are positions in `text`. */
export interface Definition extends Name {
  readonly text: string;
  readonly value: Syntax;
}

export function partsOf(node: Syntax): readonly Syntax[] {
  switch (node.kind) {
    case 'literal':
    case 'name':
      return [];
    case 'member':
      return [node.object];
    case 'cast':
      return [node.value];
    case 'call':
      return node.args;
    case 'case':
      return [...node.branches.flatMap(({ when, then }) => [when, then]), ...(node.otherwise ? [node.otherwise] : [])];
    case 'aggregate':
      return [...node.args, node.where, node.by].filter((part) => part !== undefined);
  }
}

/** Visits parents first, and says whether each node is inside an aggregate. */
export function walk(node: Syntax, visit: (node: Syntax, aggregated: boolean) => void, aggregated = false): void {
  visit(node, aggregated);
  for (const part of partsOf(node)) walk(part, visit, aggregated || node.kind === 'aggregate');
}
