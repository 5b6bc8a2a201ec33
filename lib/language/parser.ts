/** Text to syntax, by precedence climbing. A keyword is reserved only where it could be meant. */
import { grouped, quoted } from '../core/errors.ts';
import { fitsInt64 } from '../core/integers.ts';
import { nearest, suggest } from '../core/names.ts';
import { BOOL, BYTES, DURATION, FLOAT, INT, NULL, STRING, TIME, type DataType } from '../core/types.ts';
import { AGGREGATES, aggregateNamed } from './aggregates.ts';
import { functionNamed } from './catalog.ts';
import { Cursor } from './cursor.ts';
import type { Span, Token } from './lexer.ts';
import { parseDuration, parseWindow } from './parse-window.ts';
import { partsOf, type Definition, type Name, type Syntax } from './syntax.ts';

export const MAX_DEPTH = 250;
const MAX_TERMS = 100_000;

const [OR, AND, NOT, COMPARE, JOIN, ADD, MULTIPLY, SIGN] = [1, 2, 3, 4, 5, 6, 7, 8];
const levels = (level: number, words: string): [string, number][] => words.split(' ').map((word) => [word, level]);
const LEVELS = new Map([
  ...levels(OR, 'OR'),
  ...levels(AND, 'AND &&'),
  ...levels(COMPARE, '= == != <> < <= > >= IS IN BETWEEN LIKE ILIKE NOT'),
  ...levels(JOIN, '||'),
  ...levels(ADD, '+ -'),
  ...levels(MULTIPLY, '* / %'),
]);
const SYNONYMS = new Map(Object.entries({ '==': '=', '<>': '!=', '&&': 'AND' }));

const spellings = (type: DataType, words: string): [string, DataType][] => words.split(' ').map((word) => [word, type]);
const TYPES = new Map([
  ...spellings(INT, 'INT INTEGER BIGINT LONG INT64'),
  ...spellings(FLOAT, 'FLOAT DOUBLE REAL FLOAT64'),
  ...spellings(STRING, 'STRING VARCHAR TEXT'),
  ...spellings(BOOL, 'BOOL BOOLEAN'),
  ...spellings(TIME, 'TIME TIMESTAMP DATETIME DATE'),
  ...spellings(BYTES, 'BYTES BINARY'),
]);

const nameOf = ({ text, start, end }: Token): Name => ({ name: text, span: { start, end } });

export function parseExpression(text: string): Syntax {
  return new Parser(new Cursor(text)).whole();
}

/** `name = EXPR`. */
export function parseDefinition(text: string): Definition {
  const cursor = new Cursor(text);
  const hint = 'write name = EXPRESSION, as in total = SUM(order.amount) OVER 7d';
  const name = cursor.name('a name', hint);
  if (!cursor.accept('=')) cursor.fail(name, "a definition starts with its name and '='", hint);
  return { ...nameOf(name), text, value: new Parser(cursor).whole() };
}

class Parser {
  private depth = 0;

  constructor(private readonly cursor: Cursor) {}

  whole(): Syntax {
    const { cursor } = this;
    const node = this.expression();
    if (cursor.peek().kind !== 'end') cursor.unexpected('an operator or the end', this.leftoverHint());
    let terms = 0;
    const measure = (part: Syntax, depth: number): void => {
      if (depth > MAX_DEPTH) this.tooDeep(part.span);
      if (++terms > MAX_TERMS) {
        cursor.fail(node.span, `an expression may have at most ${grouped(MAX_TERMS)} terms`, 'split it', 'limit');
      }
      for (const inner of partsOf(part)) measure(inner, depth + 1);
    };
    measure(node, 1);
    return node;
  }

  private leftoverHint(): string | undefined {
    const word = this.cursor.word();
    if (word === 'OVER') return 'OVER follows an aggregate, as in SUM(order.amount) OVER 7d';
    if (['WHERE', 'FILTER'].includes(word)) return 'a condition goes inside: SUM(a.x WHERE a.y > 0) OVER 7d';
    if (word === 'BY') return 'BY comes before OVER: SUM(a.x) BY a.kind OVER 7d';
    const modifier = nearest(word, ['INCLUSIVE', 'OFFSET', 'EVERY', 'HOP', 'PER']);
    if (modifier === word) return 'the order is OVER window, its modifiers, then PER';
    return modifier ? `did you mean ${modifier}?` : 'put text in quotes, and a name with spaces in `backticks`';
  }

  private tooDeep(span: Span): never {
    const hint = 'name its parts as separate features';
    return this.cursor.fail(span, `an expression may be at most ${MAX_DEPTH} levels deep`, hint, 'limit');
  }

  private expression(least = OR): Syntax {
    if (++this.depth > MAX_DEPTH) this.tooDeep(this.cursor.peek());
    const first = this.cursor.peek();
    let node = this.prefixed();
    for (let level; (level = LEVELS.get(this.cursor.word()) ?? 0) >= least;) node = this.infix(node, first, level);
    this.depth--;
    return node;
  }

  private call(name: string, at: Span, args: Syntax[], first: Span): Syntax {
    const callee = { name, span: { start: at.start, end: at.end } };
    return { kind: 'call', callee, args, span: this.cursor.since(first) };
  }

  private infix(left: Syntax, first: Span, level: number): Syntax {
    const { cursor } = this;
    const token = cursor.peek();
    const call = (name: string, ...args: Syntax[]): Syntax => this.call(name, token, args, first);
    if (cursor.accept('IS')) {
      const negated = cursor.accept('NOT');
      let test: Syntax;
      if (cursor.accept('DISTINCT', 'FROM')) test = call('IS DISTINCT FROM', left, this.expression(JOIN));
      else if (cursor.accept('NULL')) test = call('IS NULL', left);
      else if (/^(TRUE|FALSE)$/.test(cursor.word())) test = call('NOT', call('IS DISTINCT FROM', left, this.primary()));
      else return cursor.unexpected('NULL, TRUE, FALSE or DISTINCT FROM', 'compare values with =');
      return negated ? call('NOT', test) : test;
    }
    if (cursor.accept('NOT')) {
      if (!/^(IN|BETWEEN|I?LIKE)$/.test(cursor.word())) cursor.unexpected('IN, BETWEEN or LIKE');
      return call('NOT', this.infix(left, first, level));
    }
    if (cursor.accept('IN')) {
      cursor.expect('(', "list the values in brackets: IN ('a', 'b')");
      return call('IN', left, ...this.list(')'));
    }
    if (cursor.accept('BETWEEN')) {
      const low = this.expression(JOIN);
      cursor.expect('AND');
      return call('BETWEEN', left, low, this.expression(JOIN));
    }
    const word = cursor.word();
    cursor.next();
    const right = this.expression(level + 1);
    if (word.endsWith('LIKE') && cursor.accept('ESCAPE')) return call(word, left, right, this.expression(JOIN));
    return call(SYNONYMS.get(word) ?? word, left, right);
  }

  /** Whether the next word is followed by something that shows it to be a name, not a keyword. */
  private isName(): boolean {
    const { kind, text } = this.cursor.peek(1);
    return kind === 'end' || (kind === 'symbol' && !['(', '[', '-', '+', '!'].includes(text));
  }

  private prefixed(): Syntax {
    const { cursor } = this;
    const token = cursor.peek();
    if (cursor.word() === 'NOT' && !this.isName())
      return this.call('NOT', cursor.next(), [this.expression(NOT)], token);
    if (cursor.accept('!')) return this.call('NOT', token, [this.expression(SIGN)], token);
    if (cursor.accept('+')) return this.expression(SIGN);
    if (cursor.accept('-')) {
      if (cursor.peek().kind === 'number') return this.number(`-${cursor.next().text}`, cursor.since(token));
      return this.call('-', token, [this.expression(SIGN)], token);
    }
    let node = this.primary();
    for (let next = cursor.peek(); ; next = cursor.peek()) {
      if (cursor.accept('.')) {
        node = { kind: 'member', object: node, member: nameOf(cursor.name('a name')), span: cursor.since(token) };
      } else if (cursor.accept('[')) {
        const index = this.expression();
        cursor.expect(']');
        node = this.call('[]', next, [node, index], token);
      } else {
        return node;
      }
    }
  }

  private number(text: string, span: Span): Syntax {
    if (!/^-?\d{1,38}$/.test(text)) return { kind: 'literal', type: FLOAT, text: String(Number(text)), span };
    const type: DataType = fitsInt64(BigInt(text)) ? INT : { kind: 'decimal', precision: 38, scale: 0 };
    return { kind: 'literal', type, text: String(BigInt(text)), span };
  }

  private primary(): Syntax {
    const { cursor } = this;
    const token = cursor.peek();
    const literal = (type: DataType, text: string | null): Syntax => ({
      kind: 'literal',
      type,
      text,
      span: cursor.since(token),
    });
    if (token.kind === 'duration') return literal(DURATION, String(parseDuration(cursor)));
    if (token.kind === 'number') return this.number(cursor.next().text, cursor.since(token));
    if (token.kind === 'string') return literal(STRING, cursor.next().text);
    if (cursor.accept('[')) return this.call('LIST', token, this.list(']'), token);
    if (cursor.accept('(')) {
      const inner = this.expression();
      cursor.expect(')');
      return inner;
    }
    const word = cursor.word();
    if (word === 'CASE' && !this.isName()) return this.choice();
    cursor.name(
      'a value',
      word === '*' ? 'name the source to count its events: COUNT(order)' : 'finish the expression',
    );
    if (cursor.word() !== '.') {
      if (word === 'NULL') return literal(NULL, null);
      if (word === 'TRUE' || word === 'FALSE') return literal(BOOL, word.toLowerCase());
    }
    if (TYPES.get(word) === TIME && cursor.peek().kind === 'string') {
      return { kind: 'cast', value: this.primary(), type: TIME, lenient: false, span: cursor.since(token) };
    }
    if (token.kind !== 'word' || !cursor.accept('(')) return { kind: 'name', ...nameOf(token) };
    if (word === 'CAST' || word === 'TRY_CAST') return this.cast(token, word === 'TRY_CAST');
    if (aggregateNamed(word)) return this.aggregate(token);
    const args = this.list(')', token);
    this.refuseUnknownAggregate(token);
    return this.call(token.text, token, args, token);
  }

  private refuseUnknownAggregate(callee: Token): void {
    if (functionNamed(callee.text) || !/^(OVER|BY|WHERE|RESPECT)$/.test(this.cursor.word())) return;
    const names = AGGREGATES.map(({ name }) => name);
    const hint = suggest(callee.text, names, 'aggregates');
    this.cursor.fail(callee, `unknown aggregate ${quoted(callee.text)}`, hint, 'unknown-name');
  }

  private list(close: string, callee?: Token): Syntax[] {
    const items: Syntax[] = [];
    if (this.cursor.accept(close)) return items;
    do items.push(this.expression());
    while (this.cursor.accept(','));
    if (callee) this.refuseUnknownAggregate(callee);
    this.cursor.expect(close);
    return items;
  }

  private cast(first: Token, lenient: boolean): Syntax {
    const { cursor } = this;
    const value = this.expression();
    cursor.expect('AS', 'write CAST(value AS type)');
    const word = cursor.word();
    const type =
      TYPES.get(word) ?? cursor.unexpected('a type', 'the types are int, float, string, bool, time and bytes');
    cursor.next();
    cursor.expect(')');
    const cast: Syntax = { kind: 'cast', value, type, lenient, span: cursor.since(first) };
    return word === 'DATE' ? this.call('DATE', first, [cast], first) : cast;
  }

  private choice(): Syntax {
    const { cursor } = this;
    const first = cursor.next();
    const subject = cursor.word() === 'WHEN' ? undefined : this.expression();
    const branches = [];
    do {
      const keyword = cursor.peek();
      cursor.expect('WHEN');
      const test = this.expression();
      const when = subject ? this.call('=', keyword, [subject, test], keyword) : test;
      cursor.expect('THEN');
      branches.push({ when, then: this.expression() });
    } while (cursor.word() === 'WHEN');
    const otherwise = cursor.accept('ELSE') ? this.expression() : undefined;
    cursor.expect('END', 'write CASE WHEN condition THEN value ELSE value END');
    return { kind: 'case', branches, otherwise, span: cursor.since(first) };
  }

  private aggregate(first: Token): Syntax {
    const { cursor } = this;
    const distinct = /^count$/i.test(first.text) && !this.isName() && cursor.accept('DISTINCT');
    const callee = { ...nameOf(first), name: distinct ? 'COUNT_DISTINCT' : first.text };
    const args: Syntax[] = [];
    let respectNulls: Span | undefined;
    const nulls = (): void => {
      const token = cursor.peek();
      if (cursor.accept('RESPECT', 'NULLS')) respectNulls = cursor.since(token);
      else cursor.accept('IGNORE', 'NULLS');
    };
    if (cursor.word() === ')') cursor.unexpected('what to aggregate', 'as in COUNT(order) or SUM(order.amount)');
    do {
      args.push(this.expression());
      nulls();
    } while (cursor.accept(','));
    const where = cursor.accept('WHERE') ? this.expression() : undefined;
    nulls();
    cursor.expect(')', where && 'the condition comes last: TOP_K(a.x, 3 WHERE a.y > 0)');
    const by = cursor.accept('BY') ? this.expression() : undefined;
    if (!cursor.accept('OVER')) {
      const scalar = args.length > 1 && { MAX: 'GREATEST', MIN: 'LEAST' }[first.text.toUpperCase()];
      const hint = /^(WHERE|FILTER)$/.test(cursor.word())
        ? this.leftoverHint()
        : `add OVER 7d, OVER 10 EVENTS or OVER ALL${scalar ? `; ${scalar} compares the values of one row` : ''}`;
      cursor.fail(cursor.since(first), `${callee.name.toUpperCase()} needs OVER and a window`, hint);
    }
    const windowStart = cursor.peek();
    const window = parseWindow(cursor);
    const windowSpan = cursor.since(windowStart);
    const per = cursor.accept('PER') ? this.columns() : undefined;
    return {
      kind: 'aggregate',
      callee,
      args,
      respectNulls,
      where,
      by,
      window,
      windowSpan,
      per,
      span: cursor.since(first),
    };
  }

  private columns(): Name[] {
    const { cursor } = this;
    const hint = 'write PER (column), PER (a, b), or PER () for all entities together';
    const names: Name[] = [];
    cursor.expect('(', hint);
    if (cursor.accept(')')) return names;
    do names.push(nameOf(cursor.name('a column', hint)));
    while (cursor.accept(','));
    cursor.expect(')', hint);
    return names;
  }
}
