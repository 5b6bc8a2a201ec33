/** Numbers as programs and people write them. Plain ones are read from their bytes; the rest by way of a string. */
import { fitsInt64 } from '../../core/integers.ts';
import type { DecimalMark } from '../options.ts';

/** Facts about a number's spelling, as bits. Text that is no number has none. */
export const NUMBER = 1;
/** It has a decimal mark or an exponent, or is not finite. */
export const FRACTIONAL = 2;
/** Something other than zeros follows the mark. */
export const INEXACT = 4;
export const BEYOND_DOUBLE = 8;
export const BEYOND_INT64 = 16;
export const NEEDS_POINT = 32;
export const NEEDS_COMMA = 64;
/** `1.234` and `1,234`, which are whole if the decimal mark is the other one, and so have no other bits. */
export const DOUBTFUL_POINT = 128;
export const DOUBTFUL_COMMA = 256;
// The bits between are a profile's own.
/** A fraction, or an exponent with no sign or point. As a key, `250.10` or `12E3` is a code. */
export const CODE_LIKE = 1 << 25;
/** Not plain digits with at most a fraction: `+5`, `(5)`, `1,000,000`, `1e+05`. */
export const ORNATE = 1 << 26;

const [COMMA, MINUS, POINT, ZERO] = [44, 45, 46, 48];

/** Where `numberFacts` leaves the value, roughly. An array, because a double in a variable would be boxed. */
export const roughValue = new Float64Array(1);

export function numberFacts(bytes: Buffer, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let value = 0;
  let at = first;
  for (let digit; at < end && (digit = bytes[at] - ZERO) >>> 0 < 10; at++) value = value * 10 + digit;
  const whole = at - first;
  if (whole === 0 || value > 9.2e18 || (whole > 15 && at < end)) return spelledFacts(bytes, start, end);
  if (whole > 1 && bytes[first] === ZERO) return 0;
  roughValue[0] = first === start ? value : -value;
  if (at === end) return value > Number.MAX_SAFE_INTEGER ? NUMBER | BEYOND_DOUBLE : NUMBER;
  const mark = bytes[at++];
  if (mark !== POINT && mark !== COMMA) return spelledFacts(bytes, start, end);
  const places = end - at;
  let digits = 0;
  for (let digit; at < end && (digit = bytes[at] - ZERO) >>> 0 < 10; at++) digits |= digit;
  if (at < end || places === 0) return spelledFacts(bytes, start, end);
  if (places === 3 && whole <= 3 && value > 0) return NUMBER | (mark === POINT ? DOUBTFUL_POINT : DOUBTFUL_COMMA);
  return NUMBER | FRACTIONAL | (digits === 0 ? 0 : INEXACT | CODE_LIKE) | (mark === POINT ? NEEDS_POINT : NEEDS_COMMA);
}

const MAY_START = new Set([...'0123456789+-.,(iI'].map((character) => character.charCodeAt(0)));

function spelledFacts(bytes: Buffer, start: number, end: number): number {
  if (end - start > 400 || (bytes[start] < 0x80 && !MAY_START.has(bytes[start]))) return 0;
  const text = bytes.toString('utf8', start, end);
  if (/[a-df-z]/i.test(text) && !/inf/i.test(text)) return 0;
  const [point, comma] = [plainNumber(text, '.'), plainNumber(text, ',')];
  const plain = point ?? comma;
  if (plain === undefined) return 0;
  let facts = NUMBER | (point === undefined ? NEEDS_COMMA : comma === undefined ? NEEDS_POINT : 0);
  roughValue[0] = Number(plain);
  if (point !== undefined && comma !== undefined && point !== comma) {
    return NUMBER | (/[.．]/.test(text) ? DOUBTFUL_POINT : DOUBTFUL_COMMA);
  }
  const whole = /^(-?(\d+))(\.0*)?$/.exec(plain);
  if (!/^-?\d+(\.\d+)?$/.test(text)) facts |= ORNATE;
  if (!whole) {
    const numeric = /\.|e[+-]/i.test(plain) && wholeWithExponent(plain) !== undefined;
    return facts | FRACTIONAL | INEXACT | (numeric ? 0 : CODE_LIKE);
  }
  if (whole[2].length > 38) return whole[3] === undefined ? 0 : facts | FRACTIONAL | INEXACT | CODE_LIKE;
  if (whole[3] !== undefined) facts |= FRACTIONAL;
  if (!Number.isSafeInteger(roughValue[0])) facts |= BEYOND_DOUBLE;
  return fitsInt64(BigInt(whole[1])) ? facts : facts | BEYOND_INT64;
}

/** The exact value of a number such as `1.785e4`, if it is whole and has at most 38 digits. */
export function wholeWithExponent(plain: string): bigint | undefined {
  const match = /^(-?\d+)(?:\.(\d*))?e([+-]?\d{1,3})$/i.exec(plain);
  const size = Math.abs(Number(plain));
  if (!match || !Number.isInteger(size) || size >= 1e38) return undefined;
  const [, whole, fraction = '', exponent] = match;
  const shift = Number(exponent) - fraction.length;
  const [digits, scale] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(shift))];
  if (shift >= 0) return digits * scale;
  return digits % scale === 0n ? digits / scale : undefined;
}

/** Groups of three, or of two before the last as in India. */
const spelling = (mark: string, group: string): RegExp =>
  new RegExp(
    `^(0|[1-9]\\d*|[1-9]\\d{0,2}([${group} '’])\\d{3}(?:\\2\\d{3})*|[1-9]\\d?(?:[${group}]\\d\\d)+[${group}]\\d{3})?` +
      `(?:[${mark}](\\d*))?(e[+-]?\\d{1,3})?$`,
    'i',
  );
const SPELLINGS = { '.': spelling('.', ','), ',': spelling(',', '.') };

/** The number as JavaScript writes it, with every digit; or undefined if the text is not one. */
export function plainNumber(written: string, mark: DecimalMark): string | undefined {
  // Compatibility forms turn full-width digits and no-break spaces into plain ones.
  const text = written
    .replace(/[\u00a0\u2009\u202f\uff0b-\uff19]/g, (character) => character.normalize('NFKC'))
    .replace('−', '-')
    .trim();
  // A plus sign before many digits is a telephone number.
  if (/^\+[\d ]{7,}$/.test(text)) return undefined;
  const signed = /^[+-](.*)$/.exec(text) ?? /^\((.*)\)$/.exec(text) ?? /^(.*)-$/.exec(text);
  const sign = signed && text[0] !== '+' ? '-' : '';
  const body = signed?.[1] ?? text;
  if (/^inf(inity)?$/i.test(body)) return `${sign}Infinity`;
  const match = SPELLINGS[mark].exec(body);
  if (!match || (!match[1] && !match[3])) return undefined;
  const fraction = match[3] === undefined ? '' : `.${match[3]}`;
  return sign + (match[1] ?? '0').replace(/\D/g, '') + fraction + (match[4] ?? '');
}
