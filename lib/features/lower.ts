/** Feature definitions to a plan. Equal aggregates are computed once, and those that share a key share a step. */
import { collecting, fail, HindcastError, quoted, type Place } from '../core/errors.ts';
import { findByName, fold, suggest } from '../core/names.ts';
import { TIME_COLUMN } from '../core/stream.ts';
import { isNested, NULL, typeName, type Field } from '../core/types.ts';
import type { Zone } from '../core/zone.ts';
import { check } from '../language/checker.ts';
import {
  columnReference,
  columnsIn,
  qualified,
  type AggregateCall,
  type Checked,
  type Expression,
} from '../language/expression.ts';
import type { Binding, Scope, SourceSchema } from '../language/scope.ts';
import type { Definition } from '../language/syntax.ts';
import type { Computed, Horizon, InputColumn, NamedAggregation, Plan, Stream } from '../plan/plan.ts';
import { pruneColumns } from '../plan/prune.ts';
import type { Definitions } from './definitions.ts';

export interface Setting {
  readonly spine: readonly Field[];
  readonly sources: readonly SourceSchema[];
  readonly sourceNames: readonly string[];
  /** The spine's columns that meet a source's entity. */
  spineEntity(source: SourceSchema): readonly string[];
  readonly zone: Zone;
  readonly completeUntil?: number;
}

/** Rows at which aggregates are taken: the spine's, or the events of an outer aggregate. */
interface Rows {
  readonly source?: SourceSchema;
  readonly columns: readonly InputColumn[];
  readonly steps: Map<string, Step>;
}

interface Step {
  readonly key: readonly Expression[];
  readonly per?: readonly Expression[];
  readonly events: Rows;
  readonly aggregates: Map<string, NamedAggregation>;
}

const rowsOf = (owner: string, fields: readonly Field[], source?: SourceSchema): Rows => ({
  source,
  columns: fields.map((field) => ({ name: qualified(owner, field.name), field })),
  steps: new Map(),
});

const identity = (value: unknown): string =>
  JSON.stringify(value, (key, part: unknown) => (key === 'origin' ? undefined : part));

export function lowerFeatures({ features, labels }: Definitions, setting: Setting): Plan {
  const lowering = new Lowering(setting);
  const definitions = [...features, ...labels];
  const computed = collecting(definitions, (definition) => lowering.define(definition));
  const defined = definitions.map(({ name }, index) => ({
    name: computed[index].name,
    field: { name, type: computed[index].value.type },
  }));
  const output = [...lowering.spine.columns, ...defined];
  return pruneColumns({ input: streamOf(lowering.spine), computed, output, completeUntil: setting.completeUntil });
}

function streamOf({ source, columns, steps }: Rows): Stream {
  let input: Stream = source ? { op: 'scan', source: source.name, columns } : { op: 'spine', columns };
  for (const { key, per, events, aggregates } of steps.values()) {
    const stream = streamOf(events);
    input = {
      op: 'window',
      input,
      key,
      events: per ? { op: 'rekey', input: stream, key: per } : stream,
      aggregates: [...aggregates.values()],
    };
  }
  return input;
}

class Lowering {
  readonly spine: Rows;
  private readonly scope: Scope;
  private readonly exact = new Map<string, Binding>();
  private readonly folded = new Map<string, Binding>();
  /** For each column that looks ahead, how far. */
  private readonly horizons = new Map<string, readonly Horizon[]>();
  private aggregates = 0;

  constructor(private readonly setting: Setting) {
    const { sources, sourceNames, zone } = setting;
    this.spine = rowsOf('spine', setting.spine);
    for (const { name, field } of this.spine.columns) {
      this.bind({ ...field, column: columnReference(name, field.type), role: 'a spine column' });
    }
    const binding = (name: string): Binding | undefined => this.exact.get(name) ?? this.folded.get(fold(name));
    this.scope = { sources, sourceNames, zone, binding, bindingNames: () => [...this.exact.keys()] };
  }

  define({ name, span, text, value: syntax }: Definition): Computed {
    const origin = { text, ...span };
    if (this.scope.binding(name)) {
      fail('duplicate-name', `the spine already has a column ${quoted(name)}`, {
        place: origin,
        hint: 'give the feature another name',
      });
    }
    const column = qualified('result', name);
    // A definition that fails is bound as null, which fits anywhere, so that its mistake is reported once.
    let type = NULL;
    try {
      const value = this.lower(check(text, syntax, this.scope), this.spine);
      const horizons = this.horizonsOf([value]);
      this.horizons.set(column, horizons);
      type = value.type;
      return { name: column, value, horizons, origin: { text, ...syntax.span } };
    } finally {
      this.bind({ name, type, column: columnReference(column, type), role: 'a feature' });
    }
  }

  private bind(binding: Binding): void {
    this.exact.set(binding.name, binding);
    if (!this.folded.has(fold(binding.name))) this.folded.set(fold(binding.name), binding);
  }

  /** The furthest that these expressions look into each source. */
  private horizonsOf(expressions: readonly (Expression | undefined)[], own?: Horizon): Horizon[] {
    const names = expressions.flatMap((expression) => [...columnsIn(expression)]);
    const inner = names.flatMap((name) => this.horizons.get(name) ?? []);
    const lengths = new Map(own ? [[own.source, own.length]] : []);
    for (const { source, length } of inner)
      lengths.set(source, Math.max(lengths.get(source) ?? 0, length + (own?.length ?? 0)));
    return [...lengths].map(([source, length]) => ({ source, length }));
  }

  private lower(expression: Checked, rows: Rows): Expression {
    if (expression.kind === 'aggregate') return this.aggregate(expression, rows);
    return 'args' in expression
      ? { ...expression, args: expression.args.map((arg) => this.lower(arg, rows)) }
      : expression;
  }

  private aggregate(call: AggregateCall, rows: Rows): Expression {
    const step = this.stepFor(call, rows);
    const [value, where, by] = [call.value, call.where, call.by].map((part) => part && this.lower(part, step.events));
    const { parameter, respectNulls, window, type, origin } = call;
    const aggregation = { function: call.function, value, parameter, respectNulls, where, by, window, type, origin };
    let named = step.aggregates.get(identity(aggregation));
    if (!named) step.aggregates.set(identity(aggregation), (named = { name: `$${++this.aggregates}`, ...aggregation }));
    const own = window.extent.kind === 'next' ? { source: call.source, length: window.extent.length } : undefined;
    this.horizons.set(named.name, this.horizonsOf([value, where, by], own));
    return columnReference(named.name, type);
  }

  private stepFor({ source: name, per, origin }: AggregateCall, rows: Rows): Step {
    let step = rows.steps.get(identity([name, per]));
    if (step) return step;
    const source = this.setting.sources.find((source) => source.name === name) as SourceSchema;
    const events = rowsOf(name, source.fields, source);
    const keyOf = (of: Rows, names: readonly string[]): Expression[] =>
      names.map((column) => this.keyPart(of, column, origin));
    const key = keyOf(rows, per ?? this.meetingColumns(source, rows, origin));
    step = { key, per: per && keyOf(events, per), events, aggregates: new Map() };
    rows.steps.set(identity([name, per]), step);
    return step;
  }

  /** The columns of `rows` that say which of the source's entities each row asks about. */
  private meetingColumns(source: SourceSchema, { source: outer }: Rows, place?: Place): readonly string[] {
    if (!outer) return this.setting.spineEntity(source);
    if (source.entity.every((name) => findByName(outer.fields, name))) return source.entity;
    try {
      if (identity(this.setting.spineEntity(source)) === identity(this.setting.spineEntity(outer))) return outer.entity;
    } catch (error) {
      if (!(error instanceof HindcastError)) throw error;
    }
    return fail(
      'unknown-name',
      `${outer.name} has no column ${source.entity.join(', ')} by which to find events of ${source.name}`,
      {
        place,
        hint: 'match on a column that both have, with PER (column)',
      },
    );
  }

  private keyPart({ source, columns }: Rows, name: string, place?: Place): Expression {
    const fields = columns.map(({ field }) => field);
    const field = findByName(fields, name);
    const owner = source?.name ?? 'the spine';
    if (!field) {
      const hint = suggest(
        name,
        fields.map(({ name }) => name),
        'columns',
      );
      fail('unknown-name', `${owner} has no column ${quoted(name)} to match on`, { place, hint });
    }
    if (isNested(field.type)) {
      fail('type', `the column ${field.name} of ${owner} is ${typeName(field.type)}, which cannot be a key`, {
        place,
        hint: 'use a plain column',
      });
    }
    return columnReference(field.name === source?.time ? TIME_COLUMN : columns[fields.indexOf(field)].name, field.type);
  }
}
