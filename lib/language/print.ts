/** Typed expressions as text, for plans that people read. */
import { durationLiteral } from '../core/duration.ts';
import { textFormatter } from '../core/format.ts';
import { typeName } from '../core/types.ts';
import { isOperator } from './catalog.ts';
import { literalValue, type Aggregation, type Expression, type Literal } from './expression.ts';
import { spellName } from './lexer.ts';
import { spellWindow } from './window.ts';

function printLiteral(literal: Literal): string {
  const value = literalValue(literal);
  if (value === null) return 'NULL';
  if (literal.type.kind === 'duration') return durationLiteral(Number(value));
  const text = textFormatter(literal.type)(value);
  return ['string', 'time'].includes(literal.type.kind) ? `'${text.replaceAll("'", "''")}'` : text;
}

function operand(expression: Expression): string {
  const text = printExpression(expression);
  return expression.kind === 'call' && isOperator(expression.name) && expression.name !== '[]' ? `(${text})` : text;
}

export function printExpression(expression: Expression): string {
  switch (expression.kind) {
    case 'literal':
      return printLiteral(expression);
    case 'column':
      return expression.name;
    case 'cast':
      return `${expression.lenient ? 'TRY_' : ''}CAST(${printExpression(expression.args[0])} AS ${typeName(expression.type)})`;
    case 'field': {
      const [object] = expression.args;
      return `${operand(object)}.${spellName(object.type.kind === 'struct' ? object.type.fields[expression.index].name : '')}`;
    }
    case 'case': {
      const parts = expression.args.map(printExpression);
      const last = parts.pop() as string;
      return `CASE ${parts.map((part, index) => `${index % 2 === 0 ? 'WHEN' : 'THEN'} ${part}`).join(' ')} ELSE ${last} END`;
    }
    case 'call':
      return printCall(expression.name, expression.args);
  }
}

function printCall(name: string, args: readonly Expression[]): string {
  if (!isOperator(name)) return `${name}(${args.map(printExpression).join(', ')})`;
  const [first, ...rest] = args.map(operand);
  if (name === '[]') return `${first}[${rest[0]}]`;
  if (name === 'IN') return `${first} IN (${rest.join(', ')})`;
  if (name === 'IS NULL') return `${first} IS NULL`;
  if (rest.length === 0) return name === '-' ? `-${first}` : `${name} ${first}`;
  return `${first} ${name} ${rest.join(name === 'BETWEEN' ? ' AND ' : ' ESCAPE ')}`;
}

export function printAggregation({ value, parameter, respectNulls, where, by, window, ...rest }: Aggregation): string {
  const inside = [
    value ? printExpression(value) : '*',
    parameter === undefined ? '' : `, ${parameter}`,
    respectNulls ? ' RESPECT NULLS' : '',
    where ? ` WHERE ${printExpression(where)}` : '',
  ];
  return `${rest.function}(${inside.join('')})${by ? ` BY ${printExpression(by)}` : ''} OVER ${spellWindow(window)}`;
}
