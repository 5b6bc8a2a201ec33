/** A plan as numbered steps, in the order in which they run. */
import { durationLiteral } from '../core/duration.ts';
import { printable } from '../core/errors.ts';
import { typeName } from '../core/types.ts';
import { printAggregation, printExpression } from '../language/print.ts';
import type { Computed, Plan, Stream } from './plan.ts';
import { reachOf } from './reach.ts';
import type { Expression } from '../language/expression.ts';
import type { Window } from '../language/window.ts';

const printKey = (key: readonly Expression[]): string => `(${key.map(printExpression).join(', ')})`;

function printReach(windows: readonly Window[]): string {
  const { from, to } = reachOf(windows, { from: 0, to: 1 });
  const rounded = windows.some(({ extent, every }) => every || extent.kind === 'since' || 'hop' in extent);
  const offset = (time: number): string =>
    time === 0 ? 't' : `t ${time < 0 ? '-' : '+'} ${durationLiteral(Math.abs(time))}`;
  // Edges are whole microseconds, and INCLUSIVE moves them by one.
  const near = (time: number): number => (Math.abs(time - 1) % 1000 === 0 ? time - 1 : time);
  const start = from === -Infinity ? 'the first event' : rounded ? "each window's start" : offset(near(from));
  return `reads from ${start} to ${offset(near(to))}`;
}

function printComputed({ name, value, horizons }: Computed): string {
  const needs = horizons.map(({ source, length }) => `${source} is complete to t + ${durationLiteral(length)}`);
  return `${name}: ${typeName(value.type)} = ${printExpression(value)}${needs.length > 0 ? `, if ${needs.join(' and ')}` : ''}`;
}

export function explain(plan: Plan): string {
  const lines: string[] = [];
  let steps = 0;
  const step = (title: string, details: readonly string[] = []): string => {
    lines.push(`${++steps}. ${title}`);
    for (const detail of details) lines.push(`     ${detail}`);
    return `step ${steps}`;
  };
  const visit = (stream: Stream): string => {
    if (!('input' in stream)) {
      const columns = stream.columns.map(({ name, field }) => `${name}: ${typeName(field.type)}`);
      return step(stream.op === 'spine' ? 'read the spine' : `scan ${stream.source}`, columns);
    }
    const input = visit(stream.input);
    if (stream.op === 'rekey') return step(`rekey ${input} by ${printKey(stream.key)}`);
    const reach = printReach(stream.aggregates.map(({ window }) => window));
    return step(
      `window over ${visit(stream.events)} at each row of ${input}, matching ${printKey(stream.key)}; ${reach}`,
      stream.aggregates.map((aggregate) => `${aggregate.name} = ${printAggregation(aggregate)}`),
    );
  };
  step(`project ${visit(plan.input)}`, plan.computed.map(printComputed));
  return `${lines.map(printable).join('\n')}\n`;
}
