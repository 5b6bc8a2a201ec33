import type { Integer } from './integers.ts';
import { DAY, HOUR, MILLISECOND, MINUTE, SECOND, WEEK } from './time.ts';

export const DURATION_UNITS: ReadonlyMap<string, number> = new Map([
  ['w', WEEK],
  ['d', DAY],
  ['h', HOUR],
  ['m', MINUTE],
  ['s', SECOND],
  ['ms', MILLISECOND],
  ['us', 1],
]);

/** As an expression spells it: `7d`, `90m`. */
export function durationLiteral(micros: number): string {
  if (micros === 0) return '0s';
  const [unit, size] = [...DURATION_UNITS].find(([name, size]) => name !== 'w' && micros % size === 0) ?? ['us', 1];
  return `${micros / size}${unit}`;
}

/** ISO 8601, with days of 24 hours: `P1DT2H30M`, `-PT0.5S`. */
export function formatDuration(micros: Integer): string {
  const size = micros < 0 ? -BigInt(micros) : BigInt(micros);
  const days = size / BigInt(DAY);
  const rest = Number(size % BigInt(DAY));
  const part = (amount: number | bigint, letter: string): string => (amount > 0 ? `${amount}${letter}` : '');
  const clock =
    part(Math.floor(rest / HOUR), 'H') +
    part(Math.floor(rest / MINUTE) % 60, 'M') +
    part((rest % MINUTE) / SECOND, 'S');
  if (size === 0n) return 'PT0S';
  return `${micros < 0 ? '-' : ''}P${part(days, 'D')}${clock && `T${clock}`}`;
}
