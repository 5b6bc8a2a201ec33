import { createRequire } from 'node:module';
import type { RE2JS } from 're2js';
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

/** RE2 takes time in proportion to the text, where JavaScript's own engine can take years. It is loaded on first use. */
function compileRegex(pattern: string): RE2JS {
  const library = createRequire(import.meta.url)('re2js') as { RE2JS: typeof RE2JS };
  try {
    return library.RE2JS.compile(pattern);
  } catch (error) {
    const cause = (error as Error).message.replace('error parsing regexp: ', '');
    return fail('value', `${quoted(pattern)} is not a regular expression: ${cause}`, {
      hint: "the syntax is RE2's, which has no look-around; a backslash makes a mark such as ( an ordinary character",
    });
  }
}

function extract(regex: RE2JS, text: string, group: Integer): string | null {
  const matcher = regex.matcher(text);
  return group >= 0 && group <= regex.groupCount() && matcher.find() ? matcher.group(Number(group)) : null;
}

function replaceMatches(regex: RE2JS, text: string, fresh: string): string {
  const matcher = regex.matcher(text);
  let [result, end] = ['', 0];
  for (; matcher.find(); end = matcher.end()) {
    const filled = fresh.replace(/\\(.)|\$(\d)/gs, (_, mark?: string, group?: string) => {
      return mark ?? (Number(group) <= regex.groupCount() ? matcher.group(Number(group)) : null) ?? '';
    });
    result += text.slice(end, matcher.start()) + filled;
    withinTextLimit(result.length);
  }
  return result + text.slice(end);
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
    summary:
      'Whether a regular expression, in the syntax of RE2, matches anywhere in the text. Start it with `(?i)` to ignore case.',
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
        return (text: string, pattern: string, group: Integer = 0) => extract(regex(pattern), text, group);
      }),
    ],
    examples: [["REGEXP_EXTRACT('/item/42?x', 'item/(\\d+)', 1)", '"42"']],
  },
  {
    name: 'REGEXP_REPLACE',
    summary: 'Replaces every match. In the replacement, `$1` is the first group, and `$0` the whole match.',
    literals: { 1: compileRegex },
    signatures: [
      byType('string, string, string -> string', () => {
        const regex = lastOf(compileRegex);
        return (text: string, pattern: string, fresh: string) => replaceMatches(regex(pattern), text, fresh);
      }),
    ],
    examples: [["REGEXP_REPLACE('a1b22', '(\\d)+', '<$1$0>')", '"a<11>b<222>"']],
  },
];
