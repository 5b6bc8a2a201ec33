/** What a column's cells look like. Profiles merge, so types come from every row of every file. */
import { readIsoTime } from '../../core/iso.ts';
import { UTC } from '../../core/zone.ts';
import { SERIAL_DAYS } from '../options.ts';
import { instantOf } from '../times/civil.ts';
import { formatReader } from '../times/format.ts';
import { DAY_FIRST, MONTH_FIRST, NO_TIME, quickFormat, quickIso, quickSpelled, spelledTimes } from '../times/quick.ts';
import { readSpelled, swapDayAndMonth } from '../times/spelled.ts';
import { cellText, isNullWord, NESTED, QUOTED, SPACE, truthOf, type Cells } from './cells.ts';
import { JsonScanner } from './json-scanner.ts';
import { addToShape, emptyShape, mergeShape, type Shape } from './json-values.ts';
import * as numbers from './numbers.ts';

const { NUMBER, FRACTIONAL, INEXACT, NEEDS_POINT, DOUBTFUL_POINT, NEEDS_COMMA, DOUBTFUL_COMMA } = numbers;
const { CODE_LIKE, numberFacts, roughValue } = numbers;

/** These bits follow those of numbers. */
export const TEXT = 1 << 9;
export const BOOLEAN = 1 << 10;
export const NULL_WORD = 1 << 11;
export const NOT_A_NUMBER = 1 << 12;
export const ISO_TIME = 1 << 13;
export const FORMATTED_TIME = 1 << 14;
export const SPELLED_TIME = 1 << 15;
export const WEAK_DATE = 1 << 16;
export const NEEDS_DAY_FIRST = 1 << 17;
export const NEEDS_MONTH_FIRST = 1 << 18;
export const DOUBTFUL_ORDER = 1 << 19;
export const DOTTED_DATE = 1 << 20;
/** A JSON string that holds a number, which stays text. */
export const QUOTED_NUMBER = 1 << 21;
export const CONTAINER = 1 << 22;
export const INFINITY_WORD = 1 << 23;
/** Text with accents as characters of their own, which looks like text that it does not equal. */
export const DECOMPOSED = 1 << 24;

export const ANY_TIME = ISO_TIME | FORMATTED_TIME | SPELLED_TIME;

export interface Example {
  readonly text: string;
  readonly file: string;
  /** Undefined where the file has no lines. */
  readonly line?: number;
}

export interface Profile {
  /** The bits of every cell together. */
  facts: number;
  /** The first cell that had each bit. */
  readonly examples: Map<number, Example>;
  numbers: number;
  times: number;
  texts: number;
  /** Of the numbers, roughly. */
  least: number;
  greatest: number;
  shape?: Shape;
}

export function emptyProfile(): Profile {
  return { facts: 0, examples: new Map(), numbers: 0, times: 0, texts: 0, least: Infinity, greatest: -Infinity };
}

/** Adds a profile of later cells, whose line numbers start after `lines`. */
export function mergeProfile(into: Profile, from: Profile, lines = 0): Profile {
  for (const [fact, example] of from.examples) {
    if (into.examples.has(fact)) continue;
    into.examples.set(fact, example.line === undefined ? example : { ...example, line: example.line + lines });
  }
  into.facts |= from.facts;
  into.numbers += from.numbers;
  into.times += from.times;
  into.texts += from.texts;
  into.least = Math.min(into.least, from.least);
  into.greatest = Math.max(into.greatest, from.greatest);
  if (from.shape) mergeShape((into.shape ??= emptyShape()), from.shape);
  return into;
}

/** The first example of any of these bits, the lowest bit first. */
export function exampleOf({ examples, facts }: Profile, wanted: number): Example | undefined {
  return examples.get(facts & wanted & -(facts & wanted));
}

export type Classifier = (bytes: Buffer, start: number, end: number) => number;

/** Gives the bits of a cell that is not empty. */
export function classifier(timeFormat?: string): Classifier {
  const formatted = timeFormat === undefined || timeFormat === SERIAL_DAYS ? undefined : formatReader(timeFormat);
  // A format with fewer than two marks may match numbers, which are numbers in any other column.
  const quick = timeFormat && timeFormat.replace(/%.| /g, '').length > 1 ? quickFormat(timeFormat) : undefined;
  const unused = new Float64Array(1);
  return (bytes, start, end) => {
    if (quickIso(bytes, start, end, unused, 0) !== NO_TIME) return ISO_TIME;
    if (quick?.(bytes, start, end, unused, 0)) return FORMATTED_TIME;
    const mark = formatted ? 0 : quickSpelled(bytes, start, end);
    if (mark > 1) return SPELLED_TIME | orderFacts() | (mark === POINT ? DOTTED_DATE : 0);
    if (readIsoTime(bytes, start, end, UTC) !== undefined) return ISO_TIME;
    if (mark === 1) return SPELLED_TIME;
    const facts = numberFacts(bytes, start, end);
    if (facts !== 0) return facts;
    if (end - start > 100) return TEXT;
    if (truthOf(bytes, start, end) >= 0) return BOOLEAN;
    if (isNullWord(bytes, start, end)) {
      return end - start === 3 && /nan/i.test(bytes.toString('latin1', start, end)) ? NOT_A_NUMBER : NULL_WORD;
    }
    const text = bytes.toString('utf8', start, end);
    const civil = formatted?.(text);
    return civil && instantOf(civil, UTC) !== undefined ? FORMATTED_TIME : spelledFacts(text);
  };
}

const POINT = 46;

function orderFacts(): number {
  if (Number.isNaN(spelledTimes[MONTH_FIRST])) return NEEDS_DAY_FIRST;
  if (Number.isNaN(spelledTimes[DAY_FIRST])) return NEEDS_MONTH_FIRST;
  return spelledTimes[DAY_FIRST] === spelledTimes[MONTH_FIRST] ? 0 : DOUBTFUL_ORDER;
}

function spelledFacts(text: string): number {
  const spelled = readSpelled(text);
  if (!spelled) return TEXT;
  const { civil, order, weak } = spelled;
  const facts = SPELLED_TIME | (weak ? WEAK_DATE : 0) | (order === 'dotted' ? DOTTED_DATE : 0);
  const dayFirst = instantOf(civil, UTC) !== undefined;
  if (order === 'fixed' || civil.day === civil.month) return dayFirst ? facts : TEXT;
  if (dayFirst) return facts | (civil.day > 12 ? NEEDS_DAY_FIRST : DOUBTFUL_ORDER);
  return instantOf(swapDayAndMonth(civil), UTC) === undefined ? TEXT : facts | NEEDS_MONTH_FIRST;
}

const MARKS = NEEDS_POINT | DOUBTFUL_POINT | NEEDS_COMMA | DOUBTFUL_COMMA;

/** JSON's numbers have one spelling, and its strings are not numbers or booleans whatever they hold. */
function jsonFacts(facts: number, quoted: boolean): number {
  if (!quoted && facts & DOUBTFUL_POINT) return NUMBER | FRACTIONAL | INEXACT | CODE_LIKE;
  if (!quoted) return facts & NOT_A_NUMBER ? NUMBER | FRACTIONAL | INEXACT : facts & ~MARKS;
  if (facts & NUMBER) return Number.isFinite(roughValue[0]) ? QUOTED_NUMBER : INFINITY_WORD;
  return facts === BOOLEAN ? TEXT : facts;
}

/** Once text is this common, and the commonest, nothing more could be learned. */
const ENOUGH_TEXTS = 100;

export function profileCells(cells: Cells, classify: Classifier, file: string, lines?: Int32Array): Profile {
  const { bytes, bounds, stride, length, tags } = cells;
  const profile = emptyProfile();
  const scanner = new JsonScanner(bytes);
  for (let row = 0, at = cells.first; row < length; row++, at += stride) {
    let start = bounds[at];
    let end = bounds[at + 1];
    while (start < end && bytes[start] === SPACE) start++;
    while (start < end && bytes[end - 1] === SPACE) end--;
    let facts: number;
    if (tags === null) {
      if (start === end) continue;
      // A cell is most likely of the same kind as those above it.
      if (profile.facts === ISO_TIME && quickIso(bytes, start, end, roughValue, 0) !== NO_TIME) {
        profile.times++;
        continue;
      }
      facts = (profile.facts & NUMBER && numberFacts(bytes, start, end)) || classify(bytes, start, end);
    } else if (tags[row] === NESTED) {
      scanner.at = start;
      addToShape((profile.shape ??= emptyShape()), scanner);
      facts = CONTAINER;
    } else if (start === end) {
      facts = tags[row] === QUOTED ? NULL_WORD : 0;
    } else {
      roughValue[0] = NaN;
      facts = jsonFacts(classify(bytes, start, end), tags[row] === QUOTED);
    }
    for (let fresh = facts & ~profile.facts; fresh !== 0; fresh &= fresh - 1) {
      profile.examples.set(fresh & -fresh, { text: cellText(cells, row).slice(0, 100), file, line: lines?.[row] });
    }
    profile.facts |= facts;
    if (facts & (NUMBER | QUOTED_NUMBER)) {
      profile.numbers++;
      if (roughValue[0] < profile.least) profile.least = roughValue[0];
      if (roughValue[0] > profile.greatest) profile.greatest = roughValue[0];
    } else if (facts & ANY_TIME) {
      profile.times++;
    } else if (facts & TEXT && ++profile.texts >= ENOUGH_TEXTS + profile.numbers + profile.times) {
      profile.texts += length - row - 1;
      break;
    }
  }
  return profile;
}

/** The first byte of the commonest combining accents. */
export const ACCENT_BYTE = 0xcc;

export function noteDecomposed(profile: Profile, cells: Cells, file: string, lines: Int32Array): void {
  const { bytes, bounds, stride, length } = cells;
  for (let row = 0, at = cells.first; row < length && profile.facts & TEXT; row++, at += stride) {
    let byte = bounds[at];
    while (byte < bounds[at + 1] && bytes[byte] !== ACCENT_BYTE) byte++;
    const text = byte < bounds[at + 1] ? cellText(cells, row) : '';
    if (text === '' || text === text.normalize('NFC')) continue;
    profile.facts |= DECOMPOSED;
    profile.examples.set(DECOMPOSED, { text: text.slice(0, 100), file, line: lines[row] });
    return;
  }
}
