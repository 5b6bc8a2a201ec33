/**
 * Settles what a cell cannot say for itself: its decimal mark, the order of its day and month, and the unit of its
 * clock. The column's own cells decide if they can; then the rest of its file, the other files, and earlier files.
 */
import { fail, quoted, type Place } from '../core/errors.ts';
import { daysFromCivil, DAY } from '../core/time.ts';
import { UTC } from '../core/zone.ts';
import { SERIAL_DAYS, TIME_UNITS, type DateOrder, type DecimalMark, type ReadOptions } from './options.ts';
import type { TimeUnit } from './options.ts';
import type { SurveyedFile, Survey } from './survey.ts';
import { DOUBTFUL_COMMA, DOUBTFUL_POINT, INEXACT, NEEDS_COMMA, NEEDS_POINT } from './text/numbers.ts';
import { DOTTED_DATE, DOUBTFUL_ORDER, exampleOf, NEEDS_DAY_FIRST, NEEDS_MONTH_FIRST, TEXT } from './text/profile.ts';
import { SPELLED_TIME, WEAK_DATE, FORMATTED_TIME, type Example, type Profile } from './text/profile.ts';
import { instantOf } from './times/civil.ts';
import { formatReader } from './times/format.ts';
import { UNIT_MICROS, type TimeReading } from './times/reading.ts';

export const placeOf = (example: Example | undefined): Place | undefined =>
  example && { file: example.file, line: example.line };

/** `'12 kg' (orders.csv, line 4)`. */
export const cited = (example: Example | undefined): string =>
  example ? `${quoted(example.text)} (${example.file}${example.line ? `, line ${example.line}` : ''})` : 'a cell';

const MARKS = NEEDS_POINT | NEEDS_COMMA;
const ORDERS = NEEDS_DAY_FIRST | NEEDS_MONTH_FIRST;
const [EPOCH_FROM, EPOCH_TO] = [1980, 2101].map((year) => daysFromCivil(year, 1, 1) * DAY);
const UNIT_NAMES = { s: 'seconds', ms: 'milliseconds', us: 'microseconds', ns: 'nanoseconds' };
const COMPACT_FORMATS = ['%Y%m%d', '%Y%m%d%H%M', '%Y%m%d%H%M%S'];

export function epochUnit({ least, greatest }: Profile): TimeUnit | undefined {
  return TIME_UNITS.find((unit) => least * UNIT_MICROS[unit] >= EPOCH_FROM && greatest * UNIT_MICROS[unit] < EPOCH_TO);
}

function fitsFormat({ least, greatest }: Profile, format: string): boolean {
  const read = formatReader(format);
  return [least, greatest].every((value) => {
    const civil = read(String(value));
    return civil !== undefined && instantOf(civil, UTC) !== undefined;
  });
}

/** Dates such as 20240501. No unit puts numbers of these lengths between 1980 and 2100. */
export function compactFormat(profile: Profile): string | undefined {
  const { least, greatest, facts } = profile;
  const format = COMPACT_FORMATS.find(({ length }) => [least, greatest].every((n) => String(n).length === length + 2));
  const recent = /^(1[7-9]|2[01])/.test(String(least)) && !(facts & INEXACT);
  return format && recent && fitsFormat(profile, format) ? format : undefined;
}

export class Conventions {
  /** What was inferred, as it is told to the user and as options. */
  readonly notes = new Map<string, string>();
  inferred: ReadOptions = {};
  private readonly evidence = new Map<SurveyedFile, number>();
  private readonly shared: number;
  private readonly options: ReadOptions;

  constructor(
    survey: Survey,
    private readonly earlier: ReadOptions = {},
  ) {
    this.options = survey.options;
    for (const file of survey.files) {
      const telling = [...file.columns.values()].map(({ profile }) => (profile ? tellingFacts(profile) : 0));
      this.evidence.set(file, union(telling));
    }
    this.shared = union([...this.evidence.values()]);
  }

  /** Undefined if the column's cells disagree with each other, or with the user. */
  mark(file: SurveyedFile, name: string, profile: Profile): DecimalMark | undefined {
    const own = profile.facts & MARKS;
    const given = file.decimalMark ?? (this.options.decimalMark as DecimalMark | undefined);
    if (given !== undefined) return own & (given === '.' ? NEEDS_COMMA : NEEDS_POINT) ? undefined : given;
    const around = (this.evidence.get(file) ?? 0) & MARKS || this.shared & MARKS;
    // Among numbers with points, "1,2" in a comma-separated file is more likely a list.
    if (own === MARKS || (own === NEEDS_COMMA && around === MARKS && file.separator === ',')) return undefined;
    const mark = own === 0 ? this.doubtfulMark(file, name, profile, around) : own === NEEDS_COMMA ? ',' : '.';
    if (mark === ',') this.infer('mark', `${file.ref.name}: the decimal mark is a comma`, { decimalMark: ',' });
    else if (own !== 0) this.inferred = { decimalMark: '.', ...this.inferred };
    return mark;
  }

  /** Undefined if the dates read both ways, or neither. */
  order(file: SurveyedFile, profile: Profile): DateOrder | undefined {
    const { facts } = profile;
    if (!(facts & (ORDERS | DOUBTFUL_ORDER))) return 'day-first';
    const needs = facts & ORDERS || (this.evidence.get(file) ?? 0) & ORDERS || this.shared & ORDERS;
    if (needs === ORDERS) return undefined;
    const usual = this.earlier.dateOrder ?? (facts & DOTTED_DATE ? 'day-first' : undefined);
    const dateOrder = needs === 0 ? usual : needs === NEEDS_DAY_FIRST ? 'day-first' : 'month-first';
    const note = `${file.ref.name}: dates such as ${quoted(exampleOf(profile, ORDERS | DOUBTFUL_ORDER)?.text ?? '')}`;
    if (dateOrder) this.infer(dateOrder, `${note} are read ${dateOrder.replace('-', ' ')}`, { dateOrder });
    return dateOrder;
  }

  /** How to read a column that must hold times. Cells that do not fit are reported when they are read. */
  times(file: SurveyedFile, name: string, profile: Profile): TimeReading {
    const { timezone, timeFormat: format } = this.options;
    const given = this.options.timeUnit as TimeUnit | undefined;
    const numeric = profile.numbers > profile.times;
    if (format === SERIAL_DAYS) return { timezone, unit: numeric && epochUnit(profile) ? epochUnit(profile) : format };
    if (format !== undefined && (!numeric || profile.facts & FORMATTED_TIME || fitsFormat(profile, format))) {
      return { timezone, format };
    }
    if (!numeric && !(profile.facts & SPELLED_TIME)) return { timezone, unit: given };
    if (!numeric) return { timezone, order: this.order(file, profile) ?? failOnOrder(name, profile) };
    if (given) return { timezone, unit: given };
    const timeUnit = epochUnit(profile);
    if (timeUnit) {
      this.infer(`${name} ${timeUnit}`, `${file.ref.name}: ${name} is read as ${UNIT_NAMES[timeUnit]} since 1970`, {
        timeUnit,
      });
      return { timezone, unit: timeUnit };
    }
    const compact = compactFormat(profile);
    if (compact) {
      this.infer(`${name} ${compact}`, `${file.ref.name}: ${name} is read as ${compact}`, {});
      return { timezone, format: compact };
    }
    return failOnUnit(file, name, profile);
  }

  private doubtfulMark(file: SurveyedFile, name: string, profile: Profile, around: number): DecimalMark {
    const doubts = profile.facts & (DOUBTFUL_POINT | DOUBTFUL_COMMA);
    if (doubts === 0 || around === NEEDS_POINT) return '.';
    if (around === NEEDS_COMMA && (file.separator !== ',' || doubts === DOUBTFUL_COMMA)) return ',';
    if (around === 0 && this.earlier.decimalMark) return this.earlier.decimalMark as DecimalMark;
    // Semicolons are what spreadsheets separate cells with where the comma is taken.
    if (doubts === DOUBTFUL_POINT && file.separator !== ';' && around !== NEEDS_COMMA) return '.';
    const example = exampleOf(profile, doubts);
    return fail(
      'ambiguous',
      `in ${name}, ${quoted(example?.text ?? '')} may have a decimal mark or a thousands separator`,
      {
        place: placeOf(example),
        hint: `say which mark is the decimal one: --decimal-mark . or --decimal-mark , (or give --type ${name}=string)`,
      },
    );
  }

  private infer(topic: string, note: string, options: ReadOptions): void {
    if (!this.notes.has(topic)) this.notes.set(topic, note);
    this.inferred = { ...this.inferred, ...options };
  }
}

const union = (facts: readonly number[]): number => facts.reduce((all, bits) => all | bits, 0);

/** A column that is mostly text, or that contradicts itself, says nothing about the others. */
function tellingFacts({ facts, texts, numbers, times }: Profile): number {
  const marks = (facts & MARKS) === MARKS || facts & TEXT ? 0 : facts & MARKS;
  const orders = (facts & ORDERS) === ORDERS || facts & WEAK_DATE || texts + numbers > times ? 0 : facts & ORDERS;
  return marks | orders;
}

/** Why `Conventions.order` has no answer for a column. */
export function orderProblem(profile: Profile): { cause: string; example?: Example; hint: string } {
  const [dayFirst, monthFirst] = [exampleOf(profile, NEEDS_DAY_FIRST), exampleOf(profile, NEEDS_MONTH_FIRST)];
  const example = monthFirst ?? exampleOf(profile, DOUBTFUL_ORDER);
  const text = example?.text ?? '';
  const [, mark = '/', year = 'yyyy', rest = ''] = /^\d+(\D+)\d+\D+(\d+)(.*)/.exec(text) ?? [];
  const clock = rest
    .replace(/\d\d?:\d\d/, /[ap]m/i.test(rest) ? '%I:%M' : '%H:%M')
    .replace(/:\d\d/, ':%S')
    .replace(/(?<=%S.)\d+/, '%f')
    .replace(/[ap]m/i, '%p')
    .replace(/[+-]\d\d:?\d\d$|Z$|UTC$/, '%z');
  const format = (order: string[]): string =>
    `--time-format '${[...order, year.length > 2 ? '%Y' : '%y'].join(mark)}${clock}'`;
  const cause =
    dayFirst && monthFirst
      ? `${quoted(text)} has its month first, but ${cited(dayFirst)} has its day first`
      : `dates such as ${quoted(text)} may have the day or the month first`;
  return { cause, example, hint: `say which: ${format(['%d', '%m'])} or ${format(['%m', '%d'])}` };
}

function failOnOrder(name: string, profile: Profile): never {
  const { cause, example, hint } = orderProblem(profile);
  return fail('ambiguous', `in ${name}, ${cause}`, { place: placeOf(example), hint });
}

function failOnUnit(file: SurveyedFile, name: string, { least, greatest }: Profile): never {
  const serial = least > 10_000 && greatest < 80_000;
  const range = least === greatest ? `${least}` : `${least} to ${greatest}`;
  return fail('ambiguous', `${name} holds numbers (${range}) that no unit turns into dates from 1980 to 2100`, {
    place: { file: file.ref.name },
    hint: serial
      ? `if they are a spreadsheet's serial days, give --time-format ${SERIAL_DAYS}; else --time-unit s, ms, us or ns`
      : "give --time-unit s, ms, us or ns; or, if the digits spell a date, a --time-format such as '%y%m%d'",
  });
}
