/** JSON's grammar, over bytes. `JSON.parse` would round large integers and make an object of every row. */
import { MAX_JSON_DEPTH } from '../limits.ts';
import { BACKSLASH, LINE_FEED, QUOTE, RETURN, SPACE, TAB } from './cells.ts';

export const [COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [44, 58, 91, 93, 123, 125];
export const END = -1;

/** Thrown to leave a record that cannot be scanned. There is one of each, since making a stack trace is slow. */
export const INVALID = new SyntaxError('this is not valid JSON');
export const TOO_DEEP = new RangeError(`values are nested more than ${MAX_JSON_DEPTH} deep`);

/** Python writes the last three, though JSON has no such words. */
const WORDS = ['null', 'true', 'false', 'NaN', 'Infinity', '-Infinity'].map((word) => Buffer.from(word));
const ESCAPES = new Set([...'"\\/bfnrt'].map((character) => character.charCodeAt(0)));

export class JsonScanner {
  at = 0;
  line = 0;
  /** Whether the last string has a backslash in it. */
  escaped = false;

  constructor(readonly bytes: Buffer) {}

  /** The next byte that is not white space, which is left unconsumed. */
  peek(): number {
    const { bytes } = this;
    for (; this.at < bytes.length; this.at++) {
      const byte = bytes[this.at];
      if (byte > SPACE) return byte;
      if (byte === LINE_FEED || (byte === RETURN && bytes[this.at + 1] !== LINE_FEED)) this.line++;
      else if (byte !== SPACE && byte !== TAB && byte !== RETURN) return byte;
    }
    return END;
  }

  accept(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  expect(byte: number): void {
    if (!this.accept(byte)) throw INVALID;
  }

  /** After an item: whether another follows before `close`. */
  more(close: number): boolean {
    if (this.accept(COMMA)) return true;
    this.expect(close);
    return false;
  }

  /** Passes a string, and says where its contents start. They end one byte before `at`. */
  string(): number {
    this.expect(QUOTE);
    const { bytes, at: start } = this;
    let at = start;
    this.escaped = false;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        this.at = at + 1;
        return start;
      }
      if (byte < SPACE) break;
      if (byte !== BACKSLASH) continue;
      this.escaped = true;
      if (ESCAPES.has(bytes[++at])) continue;
      if (!/^u[\da-fA-F]{4}/.test(bytes.toString('latin1', at, (at += 4) + 1))) break;
    }
    this.at = Math.min(at, bytes.length);
    throw INVALID;
  }

  /** The text of the string that was just passed. */
  text(start: number): string {
    if (!this.escaped) return this.bytes.toString('utf8', start, this.at - 1);
    return JSON.parse(this.bytes.toString('utf8', start - 1, this.at)) as string;
  }

  /** Passes a number or a word. */
  bare(): void {
    const { bytes, at: start } = this;
    if (bytes[start] === 45) this.at++;
    const first = this.at;
    if (this.digits()) {
      if (bytes[first] === 48 && this.at > first + 1) throw INVALID;
      if (bytes[this.at] === 46 && (this.at++, !this.digits())) throw INVALID;
      if ((bytes[this.at] | 32) !== 101) return;
      if (bytes[++this.at] === 43 || bytes[this.at] === 45) this.at++;
      if (!this.digits()) throw INVALID;
      return;
    }
    for (const word of WORDS) {
      let length = 0;
      while (length < word.length && bytes[start + length] === word[length]) length++;
      this.at = Math.max(this.at, start + length);
      if (length === word.length) return;
    }
    throw INVALID;
  }

  /** Passes any value, which lies inside `depth` others. */
  skip(depth: number): void {
    const open = this.peek();
    if (open === QUOTE) return void this.string();
    if (open !== OPEN_LIST && open !== OPEN_OBJECT) return this.bare();
    if (depth >= MAX_JSON_DEPTH) throw TOO_DEEP;
    const close = open === OPEN_LIST ? CLOSE_LIST : CLOSE_OBJECT;
    this.at++;
    if (this.accept(close)) return;
    do {
      if (open === OPEN_OBJECT) {
        this.string();
        this.expect(COLON);
      }
      this.skip(depth + 1);
    } while (this.more(close));
  }

  private digits(): boolean {
    const { bytes, at: start } = this;
    let at = start;
    while (at < bytes.length && (bytes[at] - 48) >>> 0 < 10) at++;
    this.at = at;
    return at > start;
  }
}
