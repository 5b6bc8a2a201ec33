/** What a file may not exceed. Each limit keeps one task's memory bounded. */
import { fail, grouped, type Place } from '../core/errors.ts';

export const MAX_COLUMNS = 10_000;
export const MAX_LINE_BYTES = 16 * 2 ** 20;
export const MAX_JSON_DEPTH = 64;

export function failOnWidth(place: Place): never {
  return fail('limit', `there are more than ${grouped(MAX_COLUMNS)} columns`, {
    place,
    hint: 'save only the columns that you need, or check --separator',
  });
}

export function failOnLength(place: Place): never {
  return fail('limit', 'this record is longer than 16 MB', {
    place,
    hint: 'look for a quote that is never closed, or name the right format with --file-format',
  });
}
