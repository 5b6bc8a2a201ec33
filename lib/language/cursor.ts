import { fail, quoted, type ProblemCode } from '../core/errors.ts';
import { tokenize, type Span, type Token } from './lexer.ts';

/** A parser's position in a text's tokens. Keywords are given in capitals and match in any case. */
export class Cursor {
  private readonly tokens: Token[];
  private position = 0;

  constructor(readonly text: string) {
    this.tokens = tokenize(text);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.position++;
    return token;
  }

  /** The keyword or symbol that a token would be, or '' if it can be neither. */
  word(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === 'word' || kind === 'symbol' ? text.toUpperCase() : '';
  }

  /** Moves past these keywords or symbols, if they all come next. */
  accept(...words: string[]): boolean {
    if (!words.every((word, ahead) => this.word(ahead) === word)) return false;
    this.position += words.length;
    return true;
  }

  expect(word: string, hint?: string): void {
    if (!this.accept(word)) this.unexpected(/\w/.test(word) ? word : quoted(word), hint);
  }

  name(what: string, hint = 'put an unusual name in `backticks`'): Token {
    const { kind, text } = this.peek();
    return (kind === 'word' || kind === 'name') && text !== '' ? this.next() : this.unexpected(what, hint);
  }

  /** From `first` to the last token that was read. */
  since(first: Span): Span {
    return { start: first.start, end: this.tokens[this.position - 1].end };
  }

  unexpected(wanted: string, hint?: string): never {
    const token = this.peek();
    const found = token.kind === 'end' ? 'the end' : quoted(this.text.slice(token.start, token.end));
    return this.fail(token, `expected ${wanted}, found ${found}`, hint);
  }

  fail({ start, end }: Span, message: string, hint?: string, code: ProblemCode = 'syntax'): never {
    return fail(code, message, { place: { text: this.text, start, end }, hint });
  }
}
