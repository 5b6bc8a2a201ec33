/** The one evaluator of row expressions: a column at a time. */
import { asLayout, bothValid, columnNamed, type Batch, type Column } from '../../core/column.ts';
import { convertColumn, converter } from '../../core/convert.ts';
import { concat, take } from '../../core/reshape.ts';
import { typeName } from '../../core/types.ts';
import { functionNamed } from '../../language/catalog.ts';
import { literalValue, type Expression } from '../../language/expression.ts';
import type { FunctionDefinition } from '../../language/signature.ts';
import { apply, broadcast, constant, type Kernel, type Mask, type Operand } from './apply.ts';

/** What the result holds outside the mask means nothing. */
export function evaluate(expression: Expression, batch: Batch, mask: Mask = null): Column {
  return broadcast(operandOf(expression, batch, mask), batch.length);
}

/** One flag a row: whether it is in the mask and the condition is true. */
export function rowsWhere(condition: Expression, batch: Batch, mask: Mask = null): Uint8Array {
  return rowsThatAre('true', evaluate(condition, batch, mask), mask);
}

function rowsThatAre(wanted: 'true' | 'false' | 'value', column: Column, mask: Mask): Uint8Array {
  const flags = bothValid(column.valid, mask)?.slice() ?? new Uint8Array(column.length).fill(1);
  if (wanted === 'value') return flags;
  const [{ values }, truth] = [asLayout(column, 'number'), wanted === 'true' ? 1 : 0];
  for (let row = 0; row < flags.length; row++) flags[row] &= Number(values[row] === truth);
  return flags;
}

function without(mask: Mask, rows: Uint8Array): Uint8Array {
  const rest = new Uint8Array(rows.length);
  for (let row = 0; row < rest.length; row++) rest[row] = (mask === null ? 1 : mask[row]) & ~rows[row];
  return rest;
}

function operandOf(expression: Expression, batch: Batch, mask: Mask): Operand {
  switch (expression.kind) {
    case 'literal':
      return constant(expression.type, literalValue(expression));
    case 'column':
      return columnNamed(batch, expression.name);
    case 'field': {
      const struct = asLayout(evaluate(expression.args[0], batch, mask), 'struct');
      const field = struct.fields[expression.index];
      return { ...field, valid: bothValid(field.valid, struct.valid) };
    }
    case 'cast':
      return cast(expression, batch, mask);
    case 'case':
      return choose(expression.args, batch, mask);
    case 'call':
      return call(expression, batch, mask);
  }
}

const kernels = new Map<string, Kernel>();

function kernelFor(id: string, make: () => Omit<Kernel, 'id'>): Kernel {
  let kernel = kernels.get(id);
  if (!kernel) kernels.set(id, (kernel = { id, ...make() }));
  return kernel;
}

function cast({ args, type, lenient }: Extract<Expression, { kind: 'cast' }>, batch: Batch, mask: Mask): Operand {
  const value = operandOf(args[0], batch, mask);
  if (value.layout === 'number' && value.type.kind === 'int' && type.kind === 'float')
    return convertColumn(value, type);
  const kernel = kernelFor(`${lenient} ${typeName(value.type)} as ${typeName(type)}`, () => {
    return {
      evaluate: converter(value.type, type, lenient ? 'null' : 'error') as Kernel['evaluate'],
      type,
      seesNulls: false,
    };
  });
  return apply(kernel, [value], batch.length, mask);
}

function call(
  { name, overload, args, type }: Extract<Expression, { kind: 'call' }>,
  batch: Batch,
  mask: Mask,
): Operand {
  const { signatures, seesNulls = false, settledBy } = functionNamed(name) as FunctionDefinition;
  let open = mask;
  const operands = args.map((arg, index) => {
    const operand = operandOf(arg, batch, open);
    if (settledBy && args.slice(index + 1).some((later) => 'args' in later)) {
      open = without(open, rowsThatAre(settledBy, broadcast(operand, batch.length), open));
    }
    return operand;
  });
  const types = args.map((arg) => arg.type);
  const kernel = kernelFor(`${name} ${overload} ${[...new Set(types.map(typeName))].join()} ${typeName(type)}`, () => {
    return { evaluate: signatures[overload].bind(types) as Kernel['evaluate'], type, seesNulls };
  });
  return apply(kernel, operands, batch.length, mask);
}

function choose(args: readonly Expression[], batch: Batch, mask: Mask): Column {
  const picks = new Int32Array(batch.length);
  const parts: Column[] = [];
  let open = mask ?? new Uint8Array(batch.length).fill(1);
  for (let at = 0, base = 0; at < args.length; at += 2) {
    const last = at === args.length - 1;
    const rows = last ? open : rowsWhere(args[at], batch, open);
    const value = operandOf(args[last ? at : at + 1], batch, rows);
    const step = value.layout === 'constant' ? 0 : 1;
    for (let row = 0; row < rows.length; row++) if (rows[row] === 1) picks[row] = base + row * step;
    parts.push(broadcast(value, 1));
    base += parts[parts.length - 1].length;
    open = without(open, rows);
  }
  return take(concat(parts), picks);
}
