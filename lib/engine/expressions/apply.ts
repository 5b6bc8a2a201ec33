/** Applies a function of single values to whole columns, by the quickest way that its arguments allow. */
import { bothValid, flaggedRows, isTextual, numberColumn, trimValidity, type Column } from '../../core/column.ts';
import { entryCount } from '../../core/dictionary.ts';
import { distinctNumbers } from '../../core/number-table.ts';
import { take, takeOrNull } from '../../core/reshape.ts';
import { isNested, type DataType } from '../../core/types.ts';
import { columnOf, valueReader, type Value } from '../../core/values.ts';
import { compileOnce } from '../specialise.ts';

/** One value for every row. */
export interface Constant {
  readonly layout: 'constant';
  readonly type: DataType;
  readonly value: Value;
}

export type Operand = Column | Constant;

/** The rows that matter; null for all. The others are not evaluated, so they cannot fail. */
export type Mask = Uint8Array | null;

export interface Kernel {
  /** Tells this function, with these argument types, from every other. */
  readonly id: string;
  readonly evaluate: (...args: Value[]) => Value;
  readonly type: DataType;
  readonly seesNulls: boolean;
}

export const constant = (type: DataType, value: Value): Constant => ({ layout: 'constant', type, value });

export function broadcast(operand: Operand, length: number): Column {
  return operand.layout === 'constant'
    ? take(columnOf(operand.type, [operand.value]), new Int32Array(length))
    : operand;
}

const MOST_LOOP_ARGUMENTS = 8;

export function apply(kernel: Kernel, args: readonly Operand[], length: number, mask: Mask): Operand {
  const { evaluate, type, seesNulls } = kernel;
  const columns = args.filter((arg) => arg.layout !== 'constant');
  const live = seesNulls ? mask : columns.reduce((rows, { valid }) => bothValid(rows, valid), mask);
  const nullArgument = !seesNulls && args.some((arg) => arg.layout === 'constant' && arg.value === null);
  if (nullArgument || length === 0 || live?.includes(1) === false) return constant(type, null);
  if (columns.length === 0) return constant(type, evaluate(...args.map((arg) => (arg as Constant).value)));

  const numeric = !isNested(type) && !isTextual(type) && columns.every(({ layout }) => layout === 'number');
  const looped = numeric && args.length <= MOST_LOOP_ARGUMENTS ? overNumbers(kernel, args, length, live) : undefined;
  if (looped) return looped;

  const { rows, slots } = representatives(columns, length, live);
  const readers = args.map((arg) => (arg.layout === 'constant' ? () => arg.value : valueReader(arg)));
  const results = Array.from(rows, (row) => evaluate(...readers.map((read) => read(row))));
  return takeOrNull(columnOf(type, results), slots);
}

/** The rows to evaluate, and for each row which of them gives its result. A lone column's repeats are evaluated once. */
function representatives(
  columns: readonly Column[],
  length: number,
  live: Mask,
): { rows: Int32Array; slots: Int32Array } {
  const slots = new Int32Array(length).fill(-1);
  const [column] = columns;
  if (columns.length > 1 || column.layout === 'list' || column.layout === 'struct') {
    const rows = flaggedRows(live ?? new Uint8Array(length).fill(1));
    rows.forEach((row, slot) => (slots[row] = slot));
    return { rows, slots };
  }
  const { codes } = column.layout === 'text' ? column : distinctNumbers(column.values, column.valid);
  const nullCode = column.layout === 'text' ? entryCount(column.dictionary) : length;
  const slotOfCode = new Int32Array(nullCode + 1).fill(-1);
  const rows = new Int32Array(length);
  let size = 0;
  for (let row = 0; row < length; row++) {
    if (live !== null && live[row] === 0) continue;
    const code = column.valid !== null && column.valid[row] === 0 ? nullCode : codes[row];
    if (slotOfCode[code] < 0) rows[(slotOfCode[code] = size++)] = row;
    slots[row] = slotOfCode[code];
  }
  return { rows: rows.subarray(0, size), slots };
}

type Loop = (
  evaluate: Kernel['evaluate'],
  out: Float64Array,
  valid: Uint8Array,
  live: Mask,
  ...inputs: unknown[]
) => boolean;

/** Gives undefined if a result outgrows a double. */
function overNumbers(kernel: Kernel, args: readonly Operand[], length: number, live: Mask): Column | undefined {
  const parameters = args.map((_, index) => `a${index}, v${index}`);
  const reads = args.map((arg, index) => {
    if (arg.layout === 'constant') return `a${index}`;
    const value = arg.type.kind === 'bool' ? `a${index}[i] !== 0` : `a${index}[i]`;
    return kernel.seesNulls && arg.valid ? `v${index}[i] === 0 ? null : ${value}` : value;
  });
  const source = `function (evaluate, out, valid, live, ${parameters.join()}) {
    for (let i = 0; i < out.length; i++) {
      if (live !== null && live[i] === 0) continue;
      const result = evaluate(${reads.join()});
      if (result === null) continue;
      if (typeof result === 'bigint') return false;
      out[i] = ${kernel.type.kind === 'bool' ? 'result ? 1 : 0' : 'result'};
      valid[i] = 1;
    }
    return true;
  }`;
  const loop = compileOnce<Loop>(`${kernel.id} ${reads.join()}`, () => source);
  const inputs = args.flatMap((arg): unknown[] =>
    arg.layout === 'number' ? [arg.values, arg.valid] : [(arg as Constant).value, null],
  );
  const [out, valid] = [new Float64Array(length), new Uint8Array(length)];
  return loop(kernel.evaluate, out, valid, live, ...inputs)
    ? numberColumn(kernel.type, out, trimValidity(valid))
    : undefined;
}
