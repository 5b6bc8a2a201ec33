import { fail, grouped, quoted } from '../core/errors.ts';

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Token extends Span {
  /** A `word` may be a keyword; a `name` was in backticks and never is. */
  readonly kind: 'word' | 'name' | 'number' | 'duration' | 'string' | 'symbol' | 'end';
  /** With quotes removed. */
  readonly text: string;
}

export const MAX_EXPRESSION_LENGTH = 100_000;

const SPACE = /\s*/y;
const PATTERNS: readonly [Token['kind'], RegExp][] = [
  ['number', /(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?(?![\w.])/y],
  ['duration', /(\d+(\.\d+)?|\.\d+)[a-zA-Z]\w*/y],
  // Unicode classes take milliseconds to compile, so they are tried only when plain letters are not enough.
  ['word', /[A-Za-z_]\w*(?![\w\x80-\uffff])/y],
  ['symbol', /<=|>=|<>|!=|==|\|\||&&|[-+*/%=<>!()[\],.]/y],
];
const QUOTES = new Map<string, Token['kind']>([
  ["'", 'string'],
  ['"', 'string'],
  ['`', 'name'],
]);

/** The last token is always `end`. */
export function tokenize(text: string): Token[] {
  if (text.length > MAX_EXPRESSION_LENGTH) {
    fail('limit', `an expression may have at most ${grouped(MAX_EXPRESSION_LENGTH)} characters`, {
      place: { text, start: 0, end: 1 },
      hint: 'split it into several features',
    });
  }
  const tokens: Token[] = [];
  for (let start = matchEnd(SPACE, text, 0); start < text.length;) {
    const token = tokenAt(text, start);
    tokens.push(token);
    start = matchEnd(SPACE, text, token.end);
  }
  return [...tokens, { kind: 'end', text: '', start: text.length, end: text.length }];
}

function matchEnd(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

function tokenAt(text: string, start: number): Token {
  const quotedKind = QUOTES.get(text[start]);
  if (quotedKind) return quotedToken(quotedKind, text, start);
  for (const [kind, pattern] of PATTERNS) {
    const end = matchEnd(pattern, text, start);
    if (end > start) return { kind, text: text.slice(start, end), start, end };
  }
  const end = matchEnd(new RegExp('[\\p{L}_][\\p{L}\\p{N}\\p{M}_]*', 'uy'), text, start);
  if (end > start) return { kind: 'word', text: text.slice(start, end), start, end };
  const character = String.fromCodePoint(text.codePointAt(start) as number);
  return fail('syntax', /\d/.test(character) ? 'this is not a number' : `unexpected character ${quoted(character)}`, {
    place: { text, start, end: start + character.length },
    hint: /[‘’“”]/.test(character) ? 'use straight quotes' : 'put text in quotes, and an unusual name in `backticks`',
  });
}

/** As in SQL, a quote inside is written twice, and a backslash is an ordinary character. */
function quotedToken(kind: Token['kind'], text: string, start: number): Token {
  const quote = text[start];
  let end = start;
  do {
    end = text.indexOf(quote, end + 1) + 1;
    if (end === 0) {
      fail('syntax', `this ${kind} is never closed`, {
        place: { text, start, end: text.length },
        hint: `end it with ${quote}; to put a ${quote} inside it, write two`,
      });
    }
  } while (text[end] === quote);
  return { kind, text: text.slice(start + 1, end - 1).replaceAll(quote + quote, quote), start, end };
}

/** A name as an expression spells it. */
export const spellName = (name: string): string =>
  /^[A-Za-z_]\w*$/.test(name) ? name : `\`${name.replaceAll('`', '``')}\``;
