/** Where a problem is: a line of a file, or a stretch of an expression. */
export type Place =
  | { readonly file: string; readonly line?: number }
  | { readonly text: string; readonly start: number; readonly end: number };

export type ProblemCode =
  | 'syntax'
  | 'unknown-name'
  | 'duplicate-name'
  | 'type'
  | 'leak'
  | 'option'
  | 'file'
  | 'bad-row'
  | 'ambiguous'
  | 'conflict'
  | 'value'
  | 'limit'
  | 'lake'
  | 'damaged'
  | 'system';

export interface Problem {
  readonly code: ProblemCode;
  /** The cause, with no capital and no full stop. */
  readonly message: string;
  readonly place?: Place;
  /** The likely fix. */
  readonly hint?: string;
}

/**
 * Everything that goes wrong for a reason that a person can act on. Any other exception is a bug.
 *
 * @example
 * try { await hindcast.features(request); }
 * catch (error) { if (error instanceof HindcastError) console.log(error.problems[0].hint); }
 */
export class HindcastError extends Error {
  override readonly name = 'HindcastError';
  readonly problems: readonly Problem[];

  constructor(...problems: Problem[]) {
    super(problems.map(renderProblem).join('\n\n'));
    this.problems = problems;
  }
}

export function fail(code: ProblemCode, message: string, detail: Pick<Problem, 'place' | 'hint'> = {}): never {
  throw new HindcastError({ code, message, ...detail });
}

/** Runs `step` on every item, and reports all of their problems together. */
export function collecting<Item, Out>(items: readonly Item[], step: (item: Item) => Out): Out[] {
  const problems: Problem[] = [];
  const results: Out[] = [];
  for (const item of items) {
    try {
      results.push(step(item));
    } catch (error) {
      if (!(error instanceof HindcastError)) throw error;
      problems.push(...error.problems);
    }
  }
  if (problems.length > 0) throw new HindcastError(...problems.slice(0, MAX_PROBLEMS));
  return results;
}

const MAX_PROBLEMS = 20;

/** The `code` of a failed system call, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** A user's value as a message shows it: quoted, short, and with no control characters. */
export function quoted(text: string): string {
  return `'${printable(text.length > 80 ? `${text.slice(0, 77)}...` : text)}'`;
}

/** Text that cannot move a terminal's cursor or change its colours. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) =>
    character === '\n' ? '\\n' : `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** `count(1200, 'row')` is `1,200 rows`. */
export function count(n: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(n)} ${n === 1 ? noun : plural}`;
}

// Not toLocaleString, whose first call loads locale data and costs 20 ms.
export const grouped = (n: number): string => String(n).replace(/\B(?=(\d{3})+$)/g, ',');

export function renderProblem({ message, place, hint }: Problem): string {
  const lines = [message];
  if (place && 'file' in place) {
    lines[0] = `${place.file}${place.line === undefined ? '' : `, line ${place.line}`}: ${message}`;
  } else if (place) {
    lines.push(...caret(place.text, place.start, place.end));
  }
  if (hint) lines.push(`hint: ${hint}`);
  return lines.map(printable).join('\n');
}

function caret(text: string, start: number, end: number): string[] {
  const lineStart = start === 0 ? 0 : text.lastIndexOf('\n', start - 1) + 1;
  const lineEnd = text.includes('\n', start) ? text.indexOf('\n', start) : text.length;
  const from = Math.max(lineStart, start - 80);
  const to = Math.min(lineEnd, start + 120);
  const lead = from > lineStart ? '...' : '';
  const shown = lead + text.slice(from, to).replace(/\p{Cc}/gu, ' ') + (to < lineEnd ? '...' : '');
  const width = (a: number, b: number): number => [...text.slice(a, b)].length;
  const marks = '^'.repeat(Math.max(1, width(start, Math.min(end, to))));
  return [`  ${shown}`, `  ${' '.repeat(lead.length + width(from, start))}${marks}`];
}
