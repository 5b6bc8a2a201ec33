/** The type of a column of text, from the profile of all its cells. */
import { BOOL, FLOAT, INT, NULL, STRING, TIME, type DataType } from '../core/types.ts';
import { cited } from './conventions.ts';
import type { DecimalMark } from './options.ts';
import { shapeType, WHOLE_DECIMAL } from './text/json-values.ts';
import {
  BEYOND_DOUBLE,
  BEYOND_INT64,
  CODE_LIKE,
  DOUBTFUL_COMMA,
  DOUBTFUL_POINT,
  FRACTIONAL,
  INEXACT,
  NEEDS_POINT,
  NUMBER,
} from './text/numbers.ts';
import { ANY_TIME, BOOLEAN, CONTAINER, exampleOf, INFINITY_WORD, NOT_A_NUMBER, NULL_WORD } from './text/profile.ts';
import { QUOTED_NUMBER, TEXT, WEAK_DATE, type Profile } from './text/profile.ts';

export interface Typing {
  readonly type: DataType;
  readonly reason?: string;
}

/** Whether there are words for null, and nothing else to say if they are meant that way. */
export const onlyNullWords = ({ facts }: Profile): boolean =>
  facts !== 0 && (facts & ~(NULL_WORD | NOT_A_NUMBER)) === 0;

/** Whether cells such as `1.234` are fractions, given the decimal mark. */
export const hasDoubtfulFractions = ({ facts }: Profile, mark: DecimalMark = '.'): boolean =>
  (facts & (mark === '.' ? DOUBTFUL_POINT : DOUBTFUL_COMMA)) !== 0;

/** A `key` must keep every digit, and a NaN in it is a missing one. */
export function typeOfText(profile: Profile, key: boolean, fractions = hasDoubtfulFractions(profile)): Typing {
  const { shape } = profile;
  const facts = profile.facts | (fractions ? FRACTIONAL | INEXACT : 0);
  if (facts === 0) return { type: NULL };
  const words = TEXT | QUOTED_NUMBER | (facts & NUMBER ? 0 : INFINITY_WORD);
  const kinds = [NUMBER, ANY_TIME, BOOLEAN, CONTAINER, words].filter((kind) => facts & kind);
  if (kinds.length > 1) return { type: STRING, reason: oddCell(profile, kinds, words) };
  if (kinds[0] === NUMBER) return { type: numberType(facts, key) };
  if (kinds[0] === ANY_TIME) return { type: facts & WEAK_DATE ? STRING : TIME };
  if (kinds[0] === BOOLEAN) return { type: BOOL };
  if (shape) return { type: shapeType(shape) };
  const first = exampleOf(profile, words);
  if ((facts & words) === QUOTED_NUMBER) {
    return { type: STRING, reason: `its numbers are in quotes, as in ${cited(first)}; --type COLUMN=float reads them` };
  }
  return { type: STRING, reason: first && /^\W{0,3}\d/.test(first.text) ? `it holds ${cited(first)}` : undefined };
}

function numberType(facts: number, key: boolean): DataType {
  const whole = !(facts & (INEXACT | INFINITY_WORD | (key ? 0 : NOT_A_NUMBER)));
  if (!(facts & BEYOND_DOUBLE)) return whole && !(facts & FRACTIONAL) ? INT : FLOAT;
  if (whole) return facts & BEYOND_INT64 ? WHOLE_DECIMAL : INT;
  return key ? STRING : FLOAT;
}

const fitsInt = ({ least, greatest }: Profile): boolean => Math.max(-least, greatest) < 2 ** 63;

/** Whether a file's column of floats holds only what an int can. */
export const holdsIntegers = (profile: Profile | undefined): boolean =>
  profile !== undefined && !(profile.facts & CODE_LIKE) && fitsInt(profile);

/** The type of an entity column whose cells are all whole numbers, however they are spelled. */
export function wholeKeyType(profile: Profile, other: DataType): DataType {
  const { facts } = profile;
  if (other.kind === 'float' && !(facts & BEYOND_DOUBLE)) return FLOAT;
  return facts & BEYOND_INT64 || (facts & INEXACT && !fitsInt(profile)) ? WHOLE_DECIMAL : INT;
}

/** Whether some cell, once it has a type, would be another key than its text is. JSON's numbers are not text. */
export function typingChangesKeys({ facts }: Profile, json: boolean): boolean {
  if (json) return (facts & (ANY_TIME | NULL_WORD | NOT_A_NUMBER)) !== 0 && !(facts & CONTAINER);
  return (facts & ~(NUMBER | FRACTIONAL | NEEDS_POINT | BEYOND_DOUBLE | BEYOND_INT64)) !== 0;
}

function oddCell(profile: Profile, kinds: readonly number[], words: number): string | undefined {
  const { facts, numbers, times, texts } = profile;
  if (texts > 10 * (numbers + times + 1)) return undefined;
  const usual = times > numbers ? ANY_TIME : kinds[0];
  const odd = facts & words ? words : (kinds.find((kind) => kind !== usual) as number);
  return `it holds ${cited(exampleOf(profile, odd))}`;
}
