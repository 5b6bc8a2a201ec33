/** From the library's arguments to files and the options that read them. */
import { writeFile } from 'node:fs/promises';
import { fail } from '../core/errors.ts';
import type { Roles } from '../files/events.ts';
import { locate } from '../files/locate.ts';
import type { ReadOptions } from '../files/options.ts';
import type { Candidate } from '../ingest/identity.ts';
import type { Job } from '../runtime/job.ts';
import { jsonOf } from './cells.ts';
import type { Data, EventOptions, FileOptions } from './types.ts';

/** Drops what is undefined, so that spreading the result overrides only what was given. */
export const given = <Options extends object>(options: Options): Options =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;

export function readOptionsOf(options: FileOptions): ReadOptions {
  const { timezone, timeFormat, timeUnit, encoding, separator, decimalMark, header, columnNames, fileFormat, sheet } =
    options;
  const types = options.types && Object.entries(options.types);
  return given({
    timezone,
    timeFormat,
    timeUnit,
    encoding,
    separator,
    decimalMark,
    header,
    columnNames,
    fileFormat,
    sheet,
    types,
  });
}

export const namesOf = (names: string | readonly string[]): readonly string[] =>
  typeof names === 'string' ? [names] : names;

export const rolesOf = ({ entity, time, subsort, knownAt }: EventOptions): Roles =>
  given({ entity: entity === undefined ? undefined : namesOf(entity), time, subsort, knownAt });

/** Data alone, or data with options. */
export function withOptions<Options extends object>(
  input: Data | (Options & { readonly data: Data }),
): Partial<Options> & { readonly data: Data } {
  const wrapped = typeof input === 'object' && input !== null && 'data' in input;
  return (wrapped ? given(input) : { data: input }) as Partial<Options> & { readonly data: Data };
}

/** `what` names the data in messages. */
export async function filesOf(data: Data, what: string, job: Job): Promise<Candidate[]> {
  if (typeof data === 'string') return locate([data], job);
  if (typeof data === 'object' && data !== null && 'sql' in data) {
    const { runSql } = await import('../ingest/sql.ts');
    return [await runSql(data.sql, job)];
  }
  if (!Array.isArray(data) || data.length === 0) {
    fail('option', `no data was given for ${what}`, {
      hint: 'give a path, a list of paths, a list of rows, or { sql }',
    });
  }
  if (data.every((item) => typeof item === 'string')) return locate(data, job);
  const path = `${job.temporaryPath()}.jsonl`;
  await writeFile(path, lines(data));
  return [{ name: `the rows of ${what}`, path }];
}

function* lines(rows: readonly unknown[]): Generator<string> {
  for (let at = 0; at < rows.length; at += 4096) {
    yield rows
      .slice(at, at + 4096)
      .map((row) => `${jsonOf(row)}\n`)
      .join('');
  }
}
