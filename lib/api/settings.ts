/** Checks of the numbers and amounts that a caller gives. */
import { DURATION_UNITS } from '../core/duration.ts';
import { fail, quoted } from '../core/errors.ts';

const MEGABYTE = 2 ** 20;
/** Node, the Parquet codec and one small task. */
const LEAST_MEMORY = 256 * MEGABYTE;

export function memoryOf(given: number | string | undefined): number | undefined {
  if (given === undefined) return undefined;
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?$/i.exec(String(given).trim());
  const bytes = Number(match?.[1]) * 1024 ** ' kmgt'.indexOf(match?.[2]?.toLowerCase() ?? ' ');
  if (bytes >= LEAST_MEMORY) return bytes;
  return fail('option', `--memory ${quoted(String(given))} is ${match ? 'less than the least, 256MB' : 'not a size'}`, {
    hint: 'write a size such as 512MB or 4GB',
  });
}

export function countOf(flag: string, given: number | undefined, most = Infinity): number | undefined {
  if (given === undefined || (Number.isInteger(given) && given >= 1 && given <= most)) return given;
  return fail('option', `${flag} cannot be ${given}`, {
    hint: `give a whole number from 1${most < Infinity ? ` to ${most}` : ''}`,
  });
}

export function millisecondsOf(flag: string, given: string): number {
  const match = /^(\d+(?:\.\d+)?)([a-z]+)$/.exec(given === '0' ? '0s' : given);
  const micros = Number(match?.[1]) * (DURATION_UNITS.get(match?.[2] ?? '') ?? NaN);
  return micros >= 0
    ? micros / 1000
    : fail('option', `${flag} ${quoted(given)} is not a duration`, { hint: 'write one such as 30m or 1d' });
}
