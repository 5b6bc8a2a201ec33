/** Times as people and spreadsheets spell them: `13.05.2024 09:30`, `5/13/2024 1:05 PM`, `Mon, 13 May 2024`. */
import { fractionMicros, fullYear, midnight, monthNamed, OFFSET_PATTERN, offsetNamed, type Civil } from './civil.ts';

export interface Spelled {
  /** Read day first, where the text leaves a choice. */
  readonly civil: Civil;
  /** Whether day and month may be the other way round. With dots between them, they hardly ever are. */
  readonly order: 'fixed' | 'open' | 'dotted';
  /** Three short numbers and no more, which may as well be a version or a code. */
  readonly weak: boolean;
}

const CLOCK = `(\\d\\d?)(?:[:.h](\\d\\d)(?:[:.](\\d\\d)(?:[.,:](\\d{1,9}))?)?|(?= ?[ap]\\.?m))(?:\\s?([ap])\\.?m\\.?)?`;
const TAIL = new RegExp(`^(?:,?\\s+(?:at |- )?|[T:_])${CLOCK}(?: ?(${OFFSET_PATTERN}))?(?: \\(.*\\)| utc)?$`, 'i');
const BASIC = /^(\d{4})(\d\d)(\d\d)[T _](\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d{1,9}))?)?()(Z|[+-]\d\d(?::?\d\d)?)?$/;
const YEAR_FIRST = /^(\d{4})(?:([-/.]) ?(\d\d?)\2 ?(\d\d?)\.?|[年년] ?(\d\d?)[月월] ?(\d\d?)[日일])/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const DAY_MONTH = /^(\d\d?)(?:st|nd|rd|th|\.)?(?: de |[-/ ])?(\p{L}{3,})\.?(?: de |,? |[-/])?(\d{4}|\d\d)/iu;
const MONTH_DAY = /^(\p{L}{3,})\.?[-/ ] ?(\d\d?)(?:st|nd|rd|th)?(?:,? |[-/,])(\d{4})/iu;
const YEAR_MONTH = /^(\d{4})[-/ ](\p{L}{3,})[-/ ](\d\d?)/u;
/** C's `asctime`, and `date`, put the year after the clock. */
const YEAR_AFTER_CLOCK = /^(\p{L}{3} +\d\d?)( \d\d:\d\d:\d\d(?: \S+)?) (\d{4})$/u;

const year = (digits: string): number => (digits.length === 2 ? fullYear(Number(digits)) : Number(digits));

/** The parts of a time, which may yet be out of range; or undefined if the text is not shaped like one. */
export function readSpelled(text: string): Spelled | undefined {
  let match = YEAR_LAST.exec(text);
  if (match) {
    const short = match[4].length === 2;
    // 13-05-24 starts with the year as often as it ends with it.
    if (short && match[2] === '-') return undefined;
    const civil = withClock(midnight(year(match[4]), Number(match[3]), Number(match[1])), text, match);
    const weak = short && match[2] === '.' && match[0].length === text.length;
    return civil && { civil, order: match[2] === '.' ? 'dotted' : 'open', weak };
  }
  let civil: Civil | undefined;
  if ((match = YEAR_FIRST.exec(text))) {
    const date = midnight(Number(match[1]), Number(match[3] ?? match[5]), Number(match[4] ?? match[6]));
    civil = withClock(date, text, match);
  } else if ((match = BASIC.exec(text))) {
    civil = setClock(midnight(Number(match[1]), Number(match[2]), Number(match[3])), match.slice(3));
  } else {
    civil = withMonthName(text.replace(WEEKDAY, '').replace(YEAR_AFTER_CLOCK, '$1 $3$2'));
  }
  return civil && { civil, order: 'fixed', weak: false };
}

function withMonthName(text: string): Civil | undefined {
  let match = DAY_MONTH.exec(text);
  if (match) return withClock(midnight(year(match[3]), monthNamed(match[2]), Number(match[1])), text, match);
  match = MONTH_DAY.exec(text);
  if (match) return withClock(midnight(year(match[3]), monthNamed(match[1]), Number(match[2])), text, match);
  match = YEAR_MONTH.exec(text);
  return match ? withClock(midnight(year(match[1]), monthNamed(match[2]), Number(match[3])), text, match) : undefined;
}

function withClock(civil: Civil, text: string, date: RegExpExecArray): Civil | undefined {
  if (date[0].length === text.length) return civil;
  const clock = TAIL.exec(text.slice(date[0].length));
  return clock ? setClock(civil, clock) : undefined;
}

function setClock(civil: Civil, groups: readonly (string | undefined)[]): Civil {
  civil.hour = Number(groups[1]);
  civil.minute = Number(groups[2] ?? 0);
  civil.second = Number(groups[3] ?? 0);
  if (groups[4]) civil.micros = fractionMicros(groups[4]);
  if (groups[5]) civil.afternoon = groups[5] === 'p' || groups[5] === 'P';
  if (groups[6]) civil.offset = offsetNamed(groups[6]);
  return civil;
}

export function swapDayAndMonth(civil: Civil): Civil {
  const { day } = civil;
  civil.day = civil.month;
  civil.month = day;
  return civil;
}
