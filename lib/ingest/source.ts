/** A source's record: what stays fixed, and what later files add to it. */
import { isDeepStrictEqual } from 'node:util';
import { fail, quoted } from '../core/errors.ts';
import { fold } from '../core/names.ts';
import type { EventFiles, Roles } from '../files/events.ts';
import type { ReadOptions } from '../files/options.ts';
import type { Catalog, Source } from '../lake/catalog.ts';
import { safeName } from '../lake/data-files.ts';

const ROLE_FLAGS = { entity: '--entity', time: '--time', subsort: '--subsort', knownAt: '--known-at' } as const;

/** A stored source's roles are fixed. Repeating them is no error. */
export function checkRoles(source: Source, roles: Roles): void {
  for (const role of ['entity', 'time', 'subsort', 'knownAt'] as const) {
    const [given, stored] = [roles[role], source[role]].map((names) =>
      names === undefined ? undefined : [names ?? []].flat().join(','),
    );
    if (given === undefined || fold(given) === fold(stored ?? '')) continue;
    const has = stored ? `${ROLE_FLAGS[role]} ${stored}` : `no ${ROLE_FLAGS[role]}`;
    const other = role === 'entity' ? 'regroup with PER (column), or ' : '';
    fail('conflict', `the source ${source.name} is stored with ${has}, not ${quoted(given)}`, {
      hint: `leave the option out; to change it, ${other}ingest the files under another name`,
    });
  }
}

/** The catalog is kept for good, so it says where an odd cell is, but not what it holds. */
function withoutValue(reason: string | undefined): string | undefined {
  const place = /\(([^()']*(?:line|row) [\d,]+)\)[^']*$/.exec(reason ?? '')?.[1];
  return place && `it was read as text because of a cell at ${place}`;
}

export const idFor = (name: string, catalog: Catalog): string =>
  safeName(name, new Set(catalog.all('source').map(({ id }) => id)));

export function sourceFrom(
  id: string,
  name: string,
  events: EventFiles,
  options: ReadOptions,
  stored: Source | undefined,
): Source {
  const earlier = new Map(stored?.columns.map((column) => [column.name, column]));
  // Athena has a column called part, for the folders.
  const taken = new Set(['part', ...[...earlier.values()].map((column) => column.stored)]);
  const columns = events.remembered.fields.map(({ name, type, file, reason }) => {
    const safe = earlier.get(name)?.stored ?? safeName(name, taken);
    taken.add(safe);
    return { name, stored: safe, type, file, reason: earlier.get(name)?.reason ?? withoutValue(reason) };
  });
  const { entity, time, subsort, knownAt, inferred } = events;
  const { generations = [], nextSeq = 0 } = stored ?? {};
  // As it will be when it is read back, so that it compares equal to what another ingest has stored.
  return JSON.parse(
    JSON.stringify({ id, name, entity, time, subsort, knownAt, columns, options, inferred, generations, nextSeq }),
  ) as Source;
}

/** Whether parts that were written for one fit the other. */
export function sameShape(a: Source, b: Source): boolean {
  const shape = ({ id, entity, time, subsort, knownAt, columns, options }: Source): unknown[] => {
    return [id, entity, time, subsort, knownAt, options, columns.map(({ name, stored, type }) => [name, stored, type])];
  };
  return isDeepStrictEqual(shape(a), shape(b));
}
