/** Text is counted in code points, and positions start at 1, as in SQL. */
import { fail } from '../../core/errors.ts';
import { textFormatter } from '../../core/format.ts';
import type { Integer } from '../../core/integers.ts';
import type { Value } from '../../core/values.ts';
import { byType, on, type FunctionDefinition } from '../signature.ts';

const MAX_TEXT = 2 ** 24;

export function withinTextLimit(length: number): void {
  if (length > MAX_TEXT)
    fail('limit', 'a text value may have at most 16 million characters', { hint: 'make it shorter' });
}

const concat = (...parts: string[]): string => {
  withinTextLimit(parts.reduce((total, part) => total + part.length, 0));
  return parts.join('');
};

function substring(text: string, start: Integer, length: Integer = Infinity): string {
  const characters = [...text];
  const from = start < 0 ? characters.length + Number(start) : Number(start) - 1;
  return characters.slice(Math.max(0, from), Math.max(0, from + Math.max(0, Number(length)))).join('');
}

function pad(side: 'start' | 'end'): (text: string, length: Integer, filler?: string) => string {
  return (text, length, filler = ' ') => {
    withinTextLimit(Number(length));
    const [characters, fill] = [[...text].slice(0, Math.max(0, Number(length))), [...filler]];
    const padding = Array.from({ length: Number(length) - characters.length }, (_, i) => fill[i % fill.length]);
    return (side === 'start' ? [...padding, ...characters] : [...characters, ...padding]).join('');
  };
}

const split = (text: string, separator: string): string[] => (separator === '' ? [...text] : text.split(separator));

function replace(text: string, old: string, fresh: string): string {
  const parts = old === '' ? [text] : text.split(old);
  withinTextLimit(text.length + (parts.length - 1) * (fresh.length - old.length));
  return parts.join(fresh);
}

function mapping(
  name: string,
  summary: string,
  evaluate: (text: string) => string,
  input: string,
  result: string,
): FunctionDefinition {
  const examples = [[`${name}('${input}')`, `"${result}"`]] as const;
  return { name, summary, signatures: [on('string -> string', evaluate)], examples };
}

export const TEXT_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: '||',
    aliases: ['CONCAT'],
    summary: 'Joins text, or lists. Null if any part is.',
    signatures: [
      on('string, string... -> string', concat),
      on('list<T>, list<T>... -> list<T>', (...lists: Value[][]) => lists.flat()),
    ],
    examples: [
      ["'a' || '-' || CAST(1 AS string)", '"a-1"'],
      ['CONCAT([1], [2, 3])', '[1,2,3]'],
    ],
  },
  {
    name: 'LENGTH',
    aliases: ['SIZE', 'CARDINALITY'],
    summary: 'How many characters, bytes, items or keys there are.',
    signatures: [
      on('string -> int', (text: string) => [...text].length),
      on('bytes -> int', (bytes: Uint8Array) => bytes.length),
      on('list<T> -> int', (list: Value[]) => list.length),
      on('map<K, V> -> int', (map: Map<Value, Value>) => map.size),
    ],
    examples: [
      ["LENGTH('née')", '3'],
      ['SIZE([1, NULL])', '2'],
    ],
  },
  mapping('LOWER', 'In small letters.', (text) => text.toLowerCase(), 'Été', 'été'),
  mapping('UPPER', 'In capitals.', (text) => text.toUpperCase(), 'Été', 'ÉTÉ'),
  mapping('TRIM', 'Without white space at either end.', (text) => text.trim(), ' a ', 'a'),
  mapping('LTRIM', 'Without white space at the start.', (text) => text.trimStart(), ' a ', 'a '),
  mapping('RTRIM', 'Without white space at the end.', (text) => text.trimEnd(), ' a ', ' a'),
  {
    name: 'SUBSTR',
    aliases: ['SUBSTRING'],
    summary: 'The characters from a position, up to a length. The first is 1, and the last is -1.',
    signatures: [on('string, int, int? -> string', substring)],
    examples: [
      ["SUBSTR('hindcast', 5)", '"cast"'],
      ["SUBSTR('hindcast', -4, 2)", '"ca"'],
    ],
  },
  {
    name: 'LEFT',
    summary: 'The first characters.',
    signatures: [on('string, int -> string', (text: string, n: Integer) => substring(text, 1, n))],
    examples: [["LEFT('SW1A 1AA', 2)", '"SW"']],
  },
  {
    name: 'RIGHT',
    summary: 'The last characters.',
    signatures: [
      on('string, int -> string', (text: string, n: Integer) => (n > 0 ? [...text].slice(-Number(n)).join('') : '')),
    ],
    examples: [["RIGHT('SW1A 1AA', 3)", '"1AA"']],
  },
  {
    name: 'STRPOS',
    aliases: ['INSTR'],
    summary: 'Where the second text first occurs in the first, from 1; 0 if nowhere.',
    signatures: [
      on('string, string -> int', (text: string, part: string) => {
        const at = text.indexOf(part);
        return at < 0 ? 0 : [...text.slice(0, at)].length + 1;
      }),
    ],
    examples: [["STRPOS('a@b', '@')", '2']],
  },
  {
    name: 'STARTS_WITH',
    summary: 'Whether the first text starts with the second.',
    signatures: [on('string, string -> bool', (text: string, part: string) => text.startsWith(part))],
    examples: [["STARTS_WITH('C536379', 'C')", 'true']],
  },
  {
    name: 'ENDS_WITH',
    summary: 'Whether the first text ends with the second.',
    signatures: [on('string, string -> bool', (text: string, part: string) => text.endsWith(part))],
    examples: [["ENDS_WITH('a.org', '.com')", 'false']],
  },
  {
    name: 'REPLACE',
    summary: 'Replaces every occurrence of the second text with the third.',
    signatures: [on('string, string, string -> string', replace)],
    examples: [["REPLACE('1,200,000', ',', '')", '"1200000"']],
  },
  {
    name: 'LPAD',
    summary: 'Pads the start to a length, with spaces or the third text. Longer text is cut.',
    signatures: [on('string, int, string? -> string', pad('start'))],
    examples: [["LPAD('7', 3, '0')", '"007"']],
  },
  {
    name: 'RPAD',
    summary: 'Like `LPAD`, at the end.',
    signatures: [on('string, int, string? -> string', pad('end'))],
    examples: [["RPAD('7', 3, '.')", '"7.."']],
  },
  {
    name: 'SPLIT',
    summary: 'The parts between separators.',
    signatures: [on('string, string -> list<string>', split)],
    examples: [["SPLIT('a,b,', ',')", '["a","b",""]']],
  },
  {
    name: 'SPLIT_PART',
    summary: 'One part between separators, from 1; null if there is none.',
    signatures: [
      on(
        'string, string, int -> string',
        (text: string, separator: string, n: Integer) => split(text, separator)[Number(n) - 1] ?? null,
      ),
    ],
    examples: [["SPLIT_PART('a@b.org', '@', 2)", '"b.org"']],
  },
  {
    name: 'JOIN',
    aliases: ['ARRAY_JOIN'],
    summary: "A list's items as one text, with a separator. Skips nulls.",
    signatures: [
      byType('list<K>, string -> string', ([list]) => {
        const format = textFormatter(list.kind === 'list' ? list.item : list);
        return (items: Value[], separator: string) => {
          withinTextLimit(items.length * separator.length);
          return items.flatMap((item) => (item === null ? [] : [format(item)])).join(separator);
        };
      }),
    ],
    examples: [["JOIN([1, NULL, 2], '>')", '"1>2"']],
  },
];
