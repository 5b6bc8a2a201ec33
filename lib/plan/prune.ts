/** Column pruning: scans read only what some operator above them uses. */
import { columnsIn, type Aggregation, type Expression } from '../language/expression.ts';
import type { Plan, Stream } from './plan.ts';

export function columnsOf(expressions: readonly (Expression | undefined)[]): Set<string> {
  const found = new Set<string>();
  for (const expression of expressions) columnsIn(expression, found);
  return found;
}

export const columnsAggregated = (aggregates: readonly Aggregation[]): Set<string> =>
  columnsOf(aggregates.flatMap(({ value, where, by }) => [value, where, by]));

export function pruneColumns(plan: Plan): Plan {
  const used = columnsOf(plan.computed.map(({ value }) => value));
  for (const { name } of plan.output) used.add(name);
  return { ...plan, input: prune(plan.input, used) };
}

function prune(stream: Stream, used: ReadonlySet<string>): Stream {
  if (!('input' in stream)) return { ...stream, columns: stream.columns.filter(({ name }) => used.has(name)) };
  const input = prune(stream.input, new Set([...used, ...columnsOf(stream.key)]));
  if (stream.op === 'rekey') return { ...stream, input };
  return { ...stream, input, events: prune(stream.events, columnsAggregated(stream.aggregates)) };
}
