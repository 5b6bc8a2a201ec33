import { fail, quoted } from '../../core/errors.ts';
import type { Integer } from '../../core/integers.ts';
import { byType, type FunctionDefinition, type Signature } from '../signature.ts';
import { withinTextLimit } from './text.ts';

/** Remembers the last pattern, which is nearly always the only one. */
function lastOf<Compiled>(
  compile: (pattern: string, option: string) => Compiled,
): (pattern: string, option?: string) => Compiled {
  let last: { pattern: string; option: string; compiled: Compiled } | undefined;
  return (pattern, option = '') => {
    if (last?.pattern !== pattern || last.option !== option)
      last = { pattern, option, compiled: compile(pattern, option) };
    return last.compiled;
  };
}

const [ANY_RUN, ANY_ONE] = [0, 1];

function likeSteps(pattern: string, escape: string): (string | number)[] {
  const characters = [...pattern];
  const steps: (string | number)[] = [];
  for (let at = 0; at < characters.length; at++) {
    const character = characters[at];
    if (character === escape) steps.push(characters[++at] ?? escape);
    else steps.push(character === '%' ? ANY_RUN : character === '_' ? ANY_ONE : character);
  }
  return steps;
}

/** Only the latest % is ever retried, so no pattern takes exponential time. */
function matchesLike(characters: readonly string[], steps: readonly (string | number)[]): boolean {
  let [step, retryStep, retryAt] = [0, -1, 0];
  for (let at = 0; at < characters.length;) {
    if (steps[step] === ANY_RUN) [retryStep, retryAt] = [++step, at];
    else if (steps[step] === ANY_ONE || steps[step] === characters[at]) [step, at] = [step + 1, at + 1];
    else if (retryStep < 0) return false;
    else [step, at] = [retryStep, ++retryAt];
  }
  return steps.slice(step).every((rest) => rest === ANY_RUN);
}

function like(fold: (text: string) => string): Signature {
  return byType('string, string, string? -> bool', () => {
    const steps = lastOf((pattern, escape) => likeSteps(fold(pattern), fold(escape)));
    return (text: string, pattern: string, escape?: string) => matchesLike([...fold(text)], steps(pattern, escape));
  });
}

function compileRegex(pattern: string, flags = ''): RegExp {
  const ignoreCase = pattern.startsWith('(?i)');
  try {
    // Unicode mode refuses needless escapes, such as \- and \@, that other tools accept.
    const source = pattern.slice(ignoreCase ? 4 : 0).replace(/\\([^\w])/g, (all, mark: string) => {
      return mark < '\x7f' ? `\\x${mark.charCodeAt(0).toString(16).padStart(2, '0')}` : all;
    });
    return new RegExp(source, `u${flags}${ignoreCase ? 'i' : ''}`);
  } catch (error) {
    const cause = (error as Error).message.split(': ').at(-1)?.toLowerCase();
    return fail('value', `${quoted(pattern)} is not a regular expression: ${cause}`, {
      hint: 'put a backslash before a mark such as ( or * to match it as it is',
    });
  }
}

export const PATTERN_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: 'LIKE',
    summary: 'Whether the whole text fits a pattern, where `%` is any text and `_` one character; also `NOT LIKE`.',
    signatures: [like((text) => text)],
    examples: [
      ["'hindcast' LIKE 'h_nd%'", 'true'],
      ["'500' LIKE '50!%' ESCAPE '!'", 'false'],
    ],
  },
  {
    name: 'ILIKE',
    summary: '`LIKE`, ignoring case.',
    signatures: [like((text) => text.toLowerCase())],
    examples: [["'Hindcast' ILIKE '%CAST'", 'true']],
  },
  {
    name: 'REGEXP_LIKE',
    summary: 'Whether a regular expression matches anywhere in the text. Start it with `(?i)` to ignore case.',
    literals: { 1: compileRegex },
    signatures: [
      byType('string, string -> bool', () => {
        const regex = lastOf(compileRegex);
        return (text: string, pattern: string) => regex(pattern).test(text);
      }),
    ],
    examples: [["REGEXP_LIKE('A-12', '(?i)^a\\-\\d+$')", 'true']],
  },
  {
    name: 'REGEXP_EXTRACT',
    summary: 'The first match, or one of its groups; null if there is none.',
    literals: { 1: compileRegex },
    signatures: [
      byType('string, string, int? -> string', () => {
        const regex = lastOf(compileRegex);
        return (text: string, pattern: string, group: Integer = 0) =>
          regex(pattern).exec(text)?.[Number(group)] ?? null;
      }),
    ],
    examples: [["REGEXP_EXTRACT('/item/42?x', 'item/(\\d+)', 1)", '"42"']],
  },
  {
    name: 'REGEXP_REPLACE',
    summary: 'Replaces every match. In the replacement, `$1` is the first group.',
    literals: { 1: compileRegex },
    signatures: [
      byType('string, string, string -> string', () => {
        const regex = lastOf(compileRegex);
        return (text: string, pattern: string, fresh: string) => {
          const all = regex(pattern, 'g');
          withinTextLimit((text.match(all)?.length ?? 0) * fresh.length);
          return text.replace(all, fresh);
        };
      }),
    ],
    examples: [["REGEXP_REPLACE('a1b22', '(\\d+)', '<$1>')", '"a<1>b<22>"']],
  },
];
