/** The parts of a written time, and the instant that they name. */
import type { Integer } from '../../core/integers.ts';
import { localize } from '../../core/iso.ts';
import { daysFromCivil, daysInMonth, HOUR, joinDays, MINUTE, SECOND } from '../../core/time.ts';
import type { Zone } from '../../core/zone.ts';

export interface Civil {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  micros: number;
  /** Undefined on a 24-hour clock. */
  afternoon: boolean | undefined;
  /** From UTC; undefined if the text has none. */
  offset: number | undefined;
}

export const midnight = (year: number, month: number, day: number): Civil => ({
  year,
  month,
  day,
  hour: 0,
  minute: 0,
  second: 0,
  micros: 0,
  afternoon: undefined,
  offset: undefined,
});

/** Undefined if there is no such date or time of day. */
export function instantOf(civil: Civil, zone: Zone): Integer | undefined {
  const { year, month, day, minute, second, afternoon, offset } = civil;
  if (!(month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month))) return undefined;
  if (civil.hour > (afternoon === undefined ? 23 : 12) || minute > 59 || second > 60) return undefined;
  if (Number.isNaN(offset)) return undefined;
  const hour = afternoon === undefined ? civil.hour : (civil.hour % 12) + (afternoon ? 12 : 0);
  const micros = hour * HOUR + minute * MINUTE + second * SECOND + civil.micros;
  const time = joinDays(daysFromCivil(year, month, day), micros - (offset ?? 0));
  return offset === undefined ? localize(time, zone) : time;
}

/** As POSIX has it: 69 to 99 are in the twentieth century. */
export const fullYear = (twoDigits: number): number => twoDigits + (twoDigits < 69 ? 2000 : 1900);

export const fractionMicros = (digits: string): number => Number(digits.slice(0, 6).padEnd(6, '0'));

/** English, German, French, Spanish, Italian, Portuguese and Dutch. No start of a name means two months. */
const MONTH_NAMES = [
  'january januar jänner janvier enero gennaio janeiro januari',
  'february februar février febrero febbraio fevereiro februari',
  'march märz mrz mars marzo março maart mrt',
  'april avril abril aprile',
  'may mai mayo maggio maio mei',
  'june juni juin junio giugno junho',
  'july juli juillet julio luglio julho',
  'august août agosto augustus',
  'september septembre septiembre settembre setembro',
  'october oktober octobre octubre ottobre outubro',
  'november novembre noviembre novembro',
  'december dezember décembre diciembre dicembre dezembro',
];
const MONTHS = new Map(
  MONTH_NAMES.flatMap((names, index) =>
    names
      .split(' ')
      .flatMap((name) => [name, name.slice(0, 3), name.slice(0, 4)].map((key) => [key, index + 1] as const)),
  ).filter(([key]) => key !== 'jui'),
);

/** NaN if the word is no month. */
export const monthNamed = (word: string): number => MONTHS.get(word.toLowerCase()) ?? NaN;

/** Abbreviations such as CST and IST are left out: each names several zones. */
const ZONE_HOURS = new Map(
  Object.entries({ Z: 0, UT: 0, UTC: 0, GMT: 0, CET: 1, CEST: 2, EET: 2, EEST: 3, JST: 9 }).concat(
    Object.entries({ EST: -5, EDT: -4, MST: -7, MDT: -6, PST: -8, PDT: -7 }),
  ),
);

export const OFFSET_PATTERN = '(?:(?:utc|gmt) ?)?[+-]\\d\\d?(?::?\\d\\d)?|[a-z]{1,4}';

/** The offset that a match of `OFFSET_PATTERN` names, or NaN. */
export function offsetNamed(text: string): number {
  const match = /([+-])(\d\d?)(?::?(\d\d))?$/.exec(text);
  if (!match) return (ZONE_HOURS.get(text.toUpperCase()) ?? NaN) * HOUR;
  const [hours, minutes] = [Number(match[2]), Number(match[3] ?? 0)];
  return hours > 23 || minutes > 59 ? NaN : (match[1] === '-' ? -1 : 1) * (hours * HOUR + minutes * MINUTE);
}
