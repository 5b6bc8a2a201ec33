/** Erasure: removes one entity's rows from every kept version, and from the saved bad rows. */
import { converter } from '../core/convert.ts';
import { fail } from '../core/errors.ts';
import { parseIsoTime } from '../core/iso.ts';
import { keyText } from '../core/keys.ts';
import { findByName, fold, listed } from '../core/names.ts';
import { isNested, STRING, type DataType } from '../core/types.ts';
import { zoneNamed } from '../core/zone.ts';
import { put, removal, rowsIn, type Catalog, type Part, type Source } from '../lake/catalog.ts';
import { storedOrigins } from '../lake/origins.ts';
import type { Project } from '../lake/project.ts';
import type { Entry } from '../lake/records.ts';
import { vacuum } from '../lake/vacuum.ts';
import type { Job } from '../runtime/job.ts';
import { Draft, layoutAt } from './draft.ts';
import { countUnwanted, type Layout, type Unwanted } from './part-tasks.ts';

export interface Erased {
  readonly version: number;
  /** The sources that have the columns. */
  readonly sources: readonly string[];
  /** Rows of the latest version. */
  readonly rows: number;
  /** Parts of any kept version. */
  readonly rewrittenParts: number;
  readonly rejectedRows: number;
}

export type Entity = readonly (readonly [column: string, value: string])[];

/** A value as the user typed it, as the key that it would be in a column of this type. */
function keyIn(value: string, type: DataType, timezone = 'UTC'): string {
  const typed =
    type.kind === 'time'
      ? parseIsoTime(value, zoneNamed(timezone))
      : type.kind === 'float' || type.kind === 'bool'
        ? converter(STRING, type, 'null')?.(value)
        : null;
  return typed === null || typed === undefined ? keyText(value, STRING) : keyText(typed, type);
}

/** Undefined if a column is missing. */
function unwantedIn({ columns, options }: Layout, entity: Entity): Unwanted | undefined {
  const keys = entity.flatMap(([name, value]) => {
    const column = findByName(columns, name);
    return column && !isNested(column.type)
      ? [[column.name, keyIn(value, column.type, options.timezone)] as const]
      : [];
  });
  return keys.length === entity.length ? { keys } : undefined;
}

/** What a pass over the parts that had not been searched found. */
interface Pass {
  readonly sources: readonly Source[];
  readonly searched: readonly Part[];
  readonly rewritten: number;
  readonly rows: number;
}

async function eraseOnce(
  draft: Draft,
  entity: Entity,
  covers: (source: Source) => boolean,
  done: ReadonlySet<string>,
  job: Job,
): Promise<Pass | undefined> {
  const { project, seen } = draft;
  const owners = (await project.owners(seen, await project.keptParts(seen))).filter(({ source }) => covers(source));
  const searches = owners.flatMap(({ source, parts }) =>
    parts.flatMap((part) => {
      const layout = layoutAt(source, part);
      const unwanted = done.has(part.id) ? undefined : unwantedIn(layout, entity);
      return unwanted ? [{ source, part, layout, unwanted }] : [];
    }),
  );
  const requests = searches.flatMap(({ source, part, layout, unwanted }) =>
    storedOrigins(project, source, part).map((origin) => ({ origin, layout, unwanted })),
  );
  const counts = await job.map('searching', countUnwanted, requests);
  const rewritten: [Part, Part][] = [];
  for (const { source, part, unwanted } of searches) {
    if (counts.splice(0, part.files.length).some((rows) => rows > 0))
      rewritten.push([part, await draft.rewrite(source, part, unwanted)]);
  }
  let live = rewritten;
  // The action does not name the entity, since the history is kept.
  const change = (latest: Catalog): Entry[] | undefined => {
    if (rewritten.some(([old]) => latest.get('erasure', old.id))) return undefined;
    live = rewritten.filter(([old]) => latest.get('part', old.id));
    return [
      ...rewritten.map(([old, { id, ...part }]) => put('erasure', { id: old.id, by: id, part })),
      ...live.flatMap(([old, part]) => [removal('part', old), ...(part.files.length > 0 ? [put('part', part)] : [])]),
    ];
  };
  if (rewritten.length > 0 && !(await draft.commit('erase', change))) return undefined;
  return {
    sources: owners.map(({ source }) => source),
    searched: [...searches.map(({ part }) => part), ...rewritten.map(([, part]) => part)],
    rewritten: rewritten.length,
    rows: rowsIn(live.map(([old]) => old)) - rowsIn(live.map(([, part]) => part)),
  };
}

/** It covers every source that has all of the entity's columns, or only the one that is named. */
export async function erase(project: Project, entity: Entity, only: string | undefined, job: Job): Promise<Erased> {
  const covers = (source: Source): boolean =>
    fold(only ?? source.name) === fold(source.name) && unwantedIn(source, entity) !== undefined;
  const [done, passes]: [Set<string>, Pass[]] = [new Set(), []];
  // A compaction may copy the rows to a new part during a pass, so the last pass must find none.
  do {
    passes.unshift(await Draft.untilCommitted(project, job, (draft) => eraseOnce(draft, entity, covers, done, job)));
    for (const { id } of passes[0].searched) done.add(id);
  } while (passes[0].rewritten > 0);
  const { sources } = passes[0];
  if (sources.length === 0) {
    const entities = (await project.latest()).all('source').map(({ name, entity }) => `${entity.join(',')} (${name})`);
    const subject = only === undefined ? 'no source has' : `there is no source ${only} with`;
    fail('unknown-name', `${subject} the column ${listed(entity.map(([name]) => name))}`, {
      hint:
        entities.length > 0 ? `the entities are ${listed(entities)}` : 'the lake is empty; check --lake and --project',
    });
  }
  const rejectedRows = await eraseRejected(project, entity, sources);
  const { version } = await vacuum(project, { keep: Infinity, grace: 0 });
  const total = (part: 'rows' | 'rewritten'): number => passes.reduce((sum, pass) => sum + pass[part], 0);
  return {
    version,
    sources: [...new Set(sources.map(({ name }) => name))],
    rows: total('rows'),
    rewrittenParts: total('rewritten'),
    rejectedRows,
  };
}

/** A bad row's columns cannot be trusted, so it goes if each value is in it as a whole word, not as part of a time. */
async function eraseRejected(project: Project, entity: Entity, sources: readonly Source[]): Promise<number> {
  const { store } = project;
  const patterns = entity.map(([, value]) => {
    const spellings = [value, JSON.stringify(value).slice(1, -1), value.replaceAll('"', '""')];
    const escaped = spellings.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
    return new RegExp(`(?<!\\w|\\d[-:./])(${escaped.join('|')})(?!\\w|[-:/]\\d)`);
  });
  const mentions = (line: string): boolean => {
    const { text, problem } = JSON.parse(line) as Record<string, string>;
    return patterns.every((pattern) => pattern.test(`${text} ${problem}`));
  };
  const covered = (key: string): boolean =>
    key.endsWith('.jsonl') && sources.some(({ id }) => key.startsWith(project.key(`rejected/${id}-`)));
  let erased = 0;
  for (const key of (await store.keys(project.key('rejected'))).filter(covered)) {
    const lines = new TextDecoder()
      .decode(await store.get(key))
      .split('\n')
      .slice(0, -1);
    const rest = lines.filter((line) => !mentions(line));
    if (rest.length === lines.length) continue;
    erased += lines.length - rest.length;
    const renamed = key.replace(/(\.\d+)?\.jsonl$/, `.${rest.length}.jsonl`);
    if (rest.length > 0) await store.create(renamed, Buffer.from(`${rest.join('\n')}\n`));
    await store.remove(key);
  }
  return erased;
}
