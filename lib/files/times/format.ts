/** Reads times by `strptime` codes. */
import { fail, quoted } from '../../core/errors.ts';
import { civilFromDays, daysFromCivil } from '../../core/time.ts';
import { fractionMicros, fullYear, midnight, monthNamed, OFFSET_PATTERN, offsetNamed, type Civil } from './civil.ts';

type Setter = (civil: Civil, text: string) => unknown;
type Code = readonly [pattern: string, set: Setter];

const [MONTH, DAY] = ['1[0-2]|0?[1-9]', '3[01]|[12]\\d|0?[1-9]'];
const monthName: Code = ['\\p{L}+', (civil, text) => (civil.month = monthNamed(text))];
const weekday: Code = ['\\p{L}+', () => undefined];
const day: Code = [DAY, (civil, text) => (civil.day = Number(text))];
const hour: Code = ['2[0-3]|[01]?\\d', (civil, text) => (civil.hour = Number(text))];
const fraction: Code = ['\\d{1,9}', (civil, text) => (civil.micros = fractionMicros(text))];
const offset: Code = [OFFSET_PATTERN, (civil, text) => (civil.offset = offsetNamed(text))];

const CODES = new Map<string, Code>(
  Object.entries({
    Y: ['\\d{4}', (civil, text) => (civil.year = Number(text))],
    y: ['\\d\\d', (civil, text) => (civil.year = fullYear(Number(text)))],
    m: [MONTH, (civil, text) => (civil.month = Number(text))],
    b: monthName,
    B: monthName,
    h: monthName,
    d: day,
    e: day,
    j: ['\\d{1,3}', (civil, text) => (civil.day = Number(text))],
    a: weekday,
    A: weekday,
    H: hour,
    k: hour,
    I: [MONTH, hour[1]],
    l: [MONTH, hour[1]],
    p: ['[ap]\\.?m\\.?', (civil, text) => (civil.afternoon = /^p/i.test(text))],
    M: ['[0-5]?\\d', (civil, text) => (civil.minute = Number(text))],
    S: ['60|[0-5]?\\d', (civil, text) => (civil.second = Number(text))],
    f: fraction,
    L: fraction,
    z: offset,
    Z: offset,
    s: ['-?\\d{1,11}', setEpoch],
  } satisfies Record<string, Code>),
);

const SHORTHANDS = new Map(Object.entries({ F: '%Y-%m-%d', T: '%H:%M:%S', R: '%H:%M', D: '%m/%d/%y' }));

function setEpoch(civil: Civil, text: string): void {
  const days = Math.floor(Number(text) / 86_400);
  Object.assign(civil, civilFromDays(days), { offset: 0, micros: (Number(text) - days * 86_400) * 1e6 });
}

const HINT = "--time-format takes strptime codes, as in '%d/%m/%Y %H:%M:%S'";

/** Gives the parts of a text that matches the format. Fails on a format that cannot name a time. */
export function formatReader(format: string): (text: string) => Civil | undefined {
  const used: string[] = [];
  const pattern = format
    .trim()
    .replace(/%(.)/g, (whole, letter: string) => SHORTHANDS.get(letter) ?? whole)
    .replace(/%[-:]?(.?)|\s+|[$()*+./?[\\\]^{|}]/g, (whole, letter: string | undefined) => {
      if (letter === undefined) return whole.trim() === '' ? '\\s+' : `\\${whole}`;
      if (letter === '%') return '%';
      const code = CODES.get(letter);
      if (!code) fail('option', `the time format has an unknown code, ${quoted(whole)}`, { hint: HINT });
      if (used.includes(letter)) fail('option', `the time format has ${whole} twice`, { hint: HINT });
      used.push(letter);
      return `(${code[0]})`;
    });
  const has = (letters: string): boolean => used.some((letter) => letters.includes(letter));
  if (!has('Yys')) fail('option', `the time format ${quoted(format)} has no year`, { hint: HINT });
  if (has('de') && !has('mbBh')) {
    fail('option', `the time format ${quoted(format)} has a day but no month`, {
      hint: '%m is the month, %M the minute',
    });
  }
  const expression = new RegExp(`^${pattern}$`, 'iu');
  const setters = used.map((letter) => (CODES.get(letter) as Code)[1]);
  const ordinal = has('j');
  return (text) => {
    const match = expression.exec(text);
    if (!match) return undefined;
    const civil = midnight(1970, 1, 1);
    for (let i = 0; i < setters.length; i++) setters[i](civil, match[i + 1]);
    if (!ordinal) return civil;
    const date = civilFromDays(daysFromCivil(civil.year, 1, civil.day));
    return date.year === civil.year ? Object.assign(civil, date) : undefined;
  };
}
