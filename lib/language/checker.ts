/** Syntax to typed expressions: resolves names, picks signatures, and says what is wrong and where. */
import { converter } from '../core/convert.ts';
import { fail, quoted, type Place, type ProblemCode } from '../core/errors.ts';
import { findByName, listed, nearest, suggest } from '../core/names.ts';
import { TIME_COLUMN } from '../core/stream.ts';
import {
  BOOL,
  isNested,
  listOf,
  mapOf,
  NULL,
  STRING,
  TIME,
  typeName,
  type DataType,
  type Field,
} from '../core/types.ts';
import { AGGREGATES, aggregateNamed, type AggregateDefinition } from './aggregates.ts';
import { FUNCTION_NAMES, functionNamed, isOperator } from './catalog.ts';
import { columnReference, qualified, type Checked } from './expression.ts';
import { spellName, type Span } from './lexer.ts';
import { located } from './located.ts';
import type { Scope, SourceSchema } from './scope.ts';
import { meet, type FunctionDefinition } from './signature.ts';
import type { AggregateSyntax, CallSyntax, CaseSyntax, Name, Syntax } from './syntax.ts';
import { argumentOf, coerce, resolveCall } from './typing.ts';

export const MAX_K = 100_000;
export const MAX_AGGREGATE_DEPTH = 8;

/** The aggregate being checked. */
interface Enclosing {
  /** The source that its own expressions name. */
  source?: SourceSchema;
  /** The source of the first aggregate inside it, which serves if it names none. */
  inherited?: SourceSchema;
  readonly depth: number;
}

export const check = (text: string, syntax: Syntax, scope: Scope): Checked => new Checker(text, scope).check(syntax);

const withFix = (reason: string | undefined): string | undefined =>
  reason &&
  (reason.includes('--type') ? reason : `${reason}; correct that, or read its numbers with TRY_CAST(x AS float)`);

class Checker {
  private enclosing: Enclosing | undefined;
  /** Why a column has an unexpected type. */
  private readonly reasons = new Map<Syntax, string | undefined>();

  constructor(
    private readonly text: string,
    private readonly scope: Scope,
  ) {}

  check(node: Syntax): Checked {
    switch (node.kind) {
      case 'literal':
        return { kind: 'literal', type: node.type, text: node.text };
      case 'name':
        return this.name(node);
      case 'member':
        return this.member(node);
      case 'cast': {
        const value = this.check(node.value);
        if (converter(value.type, node.type)) return this.convert(node.value, value, node.type, node.lenient);
        const hint = node.type.kind === 'time' ? 'use FROM_UNIXTIME' : 'use TO_UNIXTIME, or divide a duration by 1s';
        const message = `cannot convert ${typeName(value.type)} to ${typeName(node.type)}`;
        return this.fail('type', node.span, message, isNested(value.type) ? 'pick one of its values' : hint);
      }
      case 'case':
        return this.choice(node);
      case 'call':
        return this.call(node);
      case 'aggregate':
        return this.aggregate(node);
    }
  }

  private place({ start, end }: Span): Place {
    return { text: this.text, start, end };
  }

  private fail(code: ProblemCode, span: Span, message: string, hint: string): never {
    return fail(code, message, { place: this.place(span), hint });
  }

  private spelled({ span }: Syntax): string {
    return span.end - span.start > 40 ? 'this' : this.text.slice(span.start, span.end);
  }

  private mistyped(node: Syntax, type: DataType, need: string, hint: string): never {
    const message = `${need}, but ${this.spelled(node)} is ${typeName(type)}`;
    return this.fail('type', node.span, message, this.reasons.get(node) ?? hint);
  }

  private convert(node: Syntax, value: Checked, type: DataType, lenient = false): Checked {
    return located(this.place(node.span), () => coerce(value, type, { lenient, zone: this.scope.zone }));
  }

  private condition(node: Syntax): Checked {
    const value = this.check(node);
    if (value.type.kind === 'bool' || value.type.kind === 'null') return this.convert(node, value, BOOL);
    return this.mistyped(
      node,
      value.type,
      'a condition must be true or false',
      'compare it with something, as in x > 0',
    );
  }

  private sourceOf(node: Syntax): SourceSchema | undefined {
    return node.kind === 'name' ? findByName(this.scope.sources, node.name) : undefined;
  }

  private name(node: Syntax & Name): Checked {
    const { name, span } = node;
    const binding = this.scope.binding(name);
    if (binding && !this.enclosing) {
      this.reasons.set(node, withFix(binding.reason));
      return binding.column;
    }
    const owner = [this.enclosing?.source, ...this.scope.sources].find((source) =>
      findByName(source?.fields ?? [], name),
    );
    const column = owner && `${spellName(owner.name)}.${spellName(name)}`;
    if (findByName(this.scope.sources, name)) {
      const hint = `name one of its columns, or count its events with COUNT(${spellName(name)}) OVER 7d`;
      this.fail('type', span, `${quoted(name)} is a source, not a value`, hint);
    }
    if (binding) {
      const hint = column
        ? `for the events' column, write ${column}`
        : 'use it outside the aggregate, or match on it with PER';
      this.fail('type', span, `${quoted(name)} is ${binding.role}, which may not appear inside an aggregate`, hint);
    }
    if (this.enclosing) {
      const hint = column ? `did you mean ${column}?` : this.sourceHint(name, 'write source or source.column; ');
      this.fail('unknown-name', span, `unknown name ${quoted(name)}`, hint);
    }
    const hint = column
      ? `an event's column needs an aggregate, as in LAST(${column}) OVER ALL`
      : suggest(name, this.scope.bindingNames().map(spellName), 'spine columns and earlier features');
    return this.fail('unknown-name', span, `unknown name ${quoted(name)}`, hint);
  }

  private sourceHint(name: string, advice = ''): string {
    const { sourceNames } = this.scope;
    if (sourceNames.length === 0) return 'there are no sources: give a file with --events, or store it with ingest';
    const match = nearest(name, sourceNames);
    if (match !== undefined) return `did you mean ${spellName(match)}?`;
    return `${advice}the sources are ${listed(sourceNames.map(spellName))}`;
  }

  private member(node: Extract<Syntax, { kind: 'member' }>): Checked {
    const { object, member } = node;
    const source = this.sourceOf(object);
    if (source && this.enclosing) {
      this.claim(source, object.span);
      if (member.name.toLowerCase() === TIME_COLUMN && !findByName(source.fields, TIME_COLUMN)) {
        return columnReference(TIME_COLUMN, TIME);
      }
      const field = this.field(source.fields, member, source.name);
      this.reasons.set(node, withFix(field.reason));
      return columnReference(field.name === source.time ? TIME_COLUMN : qualified(source.name, field.name), field.type);
    }
    const bound = object.kind === 'name' ? this.scope.binding(object.name)?.type : undefined;
    if (object.kind === 'name' && bound?.kind !== 'struct' && bound?.kind !== 'map') {
      if (source) {
        const hint = `for its latest value, write LAST(${this.text.slice(node.span.start, node.span.end)}) OVER ALL`;
        this.fail('type', node.span, `a column of the source ${quoted(source.name)} needs an aggregate`, hint);
      }
      const inSpine = !this.enclosing && this.scope.binding(member.name);
      const hint = inSpine ? `write a spine column alone: ${spellName(member.name)}` : this.sourceHint(object.name);
      this.fail('unknown-name', object.span, `unknown source ${quoted(object.name)}`, hint);
    }
    const value = this.check(object);
    if (value.type.kind === 'map' && value.type.key.kind === 'string') {
      const key: Checked = { kind: 'literal', type: STRING, text: member.name };
      return resolveCall(functionNamed('[]') as FunctionDefinition, [value, key]) as Checked;
    }
    if (value.type.kind !== 'struct')
      this.mistyped(object, value.type, 'only a struct has fields', 'index a list with [0]');
    const field = this.field(value.type.fields, member, this.spelled(object));
    return { kind: 'field', type: field.type, args: [value], index: value.type.fields.indexOf(field) };
  }

  private field(fields: readonly Field[], { name, span }: Name, owner: string): Field {
    const field = findByName(fields, name);
    if (field) return field;
    const names = fields.map((field) => field.name);
    const match = nearest(name, names);
    const hint =
      match === undefined ? `the columns are ${listed(names.map(spellName))}` : `did you mean ${spellName(match)}?`;
    return this.fail('unknown-name', span, `${owner} has no column ${quoted(name)}`, hint);
  }

  private claim(source: SourceSchema, span: Span): void {
    const enclosing = this.enclosing as Enclosing;
    enclosing.source ??= source;
    if (enclosing.source === source) return;
    const message = `an aggregate reads one source, but this one names ${enclosing.source.name} and ${source.name}`;
    this.fail(
      'type',
      span,
      message,
      `for the other's value at each event, write LAST(${spellName(source.name)}.x) OVER ALL`,
    );
  }

  private choice({ branches, otherwise }: Pick<CaseSyntax, 'branches' | 'otherwise'>): Checked {
    const conditions = branches.map(({ when }) => this.condition(when));
    const nodes = [...branches.map(({ then }) => then), ...(otherwise ? [otherwise] : [])];
    const values = nodes.map((node) => this.check(node));
    let type = NULL;
    for (const literal of [false, true]) {
      for (const [index, argument] of values.map(argumentOf).entries()) {
        if (argument.literal !== literal) continue;
        const need = `another branch gives ${typeName(type)}`;
        type = meet(type, argument) ?? this.mistyped(nodes[index], argument.type, need, 'CAST one of them');
      }
    }
    const results = values.map((value, index) => this.convert(nodes[index], value, type));
    const last: Checked = otherwise ? results[branches.length] : { kind: 'literal', type, text: null };
    return { kind: 'case', type, args: [...conditions.flatMap((when, index) => [when, results[index]]), last] };
  }

  private call(node: CallSyntax): Checked {
    const name = node.callee.name.toUpperCase();
    if (name === 'NOW') return this.now(node);
    if (name === 'IF') {
      const [when, then, otherwise] = node.args;
      if (then && node.args.length <= 3) return this.choice({ branches: [{ when, then }], otherwise });
      this.fail('type', node.span, 'IF takes two or three arguments', 'write IF(condition, value, otherwise)');
    }
    const definition = functionNamed(name);
    if (!definition) {
      const match = nearest(name, [...FUNCTION_NAMES, ...AGGREGATES.map(({ name }) => name), 'NOW', 'IF', 'CAST']);
      const hint = match ? `did you mean ${match}?` : 'docs/functions.md lists the functions';
      this.fail('unknown-name', node.callee.span, `unknown function ${quoted(node.callee.name)}`, hint);
    }
    const args = node.args.map((arg) => this.check(arg));
    const call = resolveCall(definition, args, (index, type) => {
      const [arg, syntax] = [args[index], node.args[index]];
      const text = arg.kind === 'literal' ? arg.text : null;
      if (text !== null) located(this.place(syntax.span), () => definition.literals?.[index]?.(text));
      return this.convert(syntax, arg, type);
    });
    if (call) return call;
    const given = args.slice(0, 6).map(({ type }, index) => `${this.spelled(node.args[index])} (${typeName(type)})`);
    const shapes = definition.signatures.map(({ shape }) => `(${shape.split('->')[0].trim()})`);
    const reason = node.args.map((arg) => this.reasons.get(arg)).find(Boolean);
    const subject = isOperator(definition.name) ? quoted(definition.name) : definition.name;
    const rule = /\b[TKV]\b/.test(shapes.join()) ? ', where a letter is any one type' : '';
    const hint = reason ?? `it takes ${shapes.join(' or ')}${rule}; CAST converts a value`;
    return this.fail('type', node.span, `${subject} cannot take ${given.join(' and ') || 'no arguments'}`, hint);
  }

  private now({ args, span }: CallSyntax): Checked {
    if (args.length > 0) this.fail('type', span, 'NOW takes no arguments', 'write NOW()');
    if (!this.enclosing) return columnReference(TIME_COLUMN, TIME);
    const hint = "use it outside, as in NOW() - LAST(order._time) OVER ALL; an event's own time is source._time";
    return this.fail('type', span, "NOW() is the spine row's time, which may not appear inside an aggregate", hint);
  }

  private aggregate(node: AggregateSyntax): Checked {
    const definition = aggregateNamed(node.callee.name) as AggregateDefinition;
    const { name } = definition;
    const outer = this.enclosing;
    const enclosing: Enclosing = (this.enclosing = { depth: (outer?.depth ?? 0) + 1 });
    if (enclosing.depth > MAX_AGGREGATE_DEPTH) {
      this.fail('limit', node.span, `aggregates nest at most ${MAX_AGGREGATE_DEPTH} deep`, 'remove a level');
    }
    if (node.respectNulls && !definition.picks) {
      this.fail('type', node.respectNulls, `${name} always skips nulls`, 'only the FIRST and LAST forms can keep them');
    }
    const parameter = this.parameter(node, definition);
    const counted = name === 'COUNT' ? this.sourceOf(node.args[0]) : undefined;
    if (counted) this.claim(counted, node.args[0].span);
    const { value, item } = counted ? { value: undefined, item: NULL } : this.aggregated(node.args[0], definition);
    const where = node.where && this.condition(node.where);
    const by = node.by && this.check(node.by);
    if (node.by && by && isNested(by.type))
      this.mistyped(node.by, by.type, 'BY needs a plain value', 'pick one of its values');
    const source = enclosing.source ?? enclosing.inherited;
    if (!source)
      this.fail('type', node.span, 'this aggregate names no source', 'as in COUNT(order) or SUM(order.amount)');
    const per = node.per?.map((column) => {
      const field = this.field(source.fields, column, source.name);
      if (!isNested(field.type)) return field.name;
      return this.fail(
        'type',
        column.span,
        `${field.name} is ${typeName(field.type)}, which cannot be a key`,
        'use a plain column',
      );
    });
    this.enclosing = outer;
    if (outer) outer.inherited ??= source;
    const type = by ? mapOf(by.type, definition.gives(item)) : definition.gives(item);
    const respectNulls = node.respectNulls !== undefined;
    const { window } = node;
    const origin = this.place(node.span);
    return {
      kind: 'aggregate',
      type,
      function: name,
      source: source.name,
      value,
      parameter,
      respectNulls,
      where,
      by,
      window,
      per,
      origin,
    };
  }

  /** The aggregated expression, and the type of each value that it gives: a list gives its items. */
  private aggregated(node: Syntax, { name, takes, picks }: AggregateDefinition): { value: Checked; item: DataType } {
    const value = this.check(node);
    let [given, depth] = [value.type, 0];
    for (; !picks && given.kind === 'list'; depth++) given = given.item;
    const hint =
      given.kind === 'string' ? 'if it holds numbers, write TRY_CAST(x AS float)' : 'convert it, or pick a part of it';
    const item = takes.read(given) ?? this.mistyped(node, value.type, `${name} takes ${takes.description}`, hint);
    let type = item;
    for (; depth > 0; depth--) type = listOf(type);
    return { value: this.convert(node, value, type), item };
  }

  private parameter({ args, span }: AggregateSyntax, { name, parameter }: AggregateDefinition): number | undefined {
    const usage = `write ${name}(x${parameter ? { k: ', 3', p: ', 0.9' }[parameter] : ''})`;
    if (args.length !== (parameter ? 2 : 1)) {
      this.fail('type', span, `${name} takes ${parameter ? 'two arguments' : 'one argument'}`, usage);
    }
    if (!parameter) return undefined;
    const given = args[1];
    const value = given.kind === 'literal' && ['int', 'float'].includes(given.type.kind) ? Number(given.text) : NaN;
    if (parameter === 'p' ? value >= 0 && value <= 1 : Number.isInteger(value) && value >= 1 && value <= MAX_K)
      return value;
    const range = parameter === 'p' ? 'a number from 0 to 1' : 'a whole number from 1 to 100,000';
    return this.fail('type', given.span, `${parameter} must be ${range}`, usage);
  }
}
