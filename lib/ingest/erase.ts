/** Erasure: removes one entity's rows from every kept version, and from the saved bad rows. */
import { fail } from '../core/errors.ts';
import { keyText } from '../core/keys.ts';
import { findByName, fold, listed } from '../core/names.ts';
import { isNested, STRING } from '../core/types.ts';
import { put, removal, type Part, type Source } from '../lake/catalog.ts';
import { storedOrigins } from '../lake/origins.ts';
import type { Project } from '../lake/project.ts';
import { vacuum } from '../lake/vacuum.ts';
import type { Job } from '../runtime/job.ts';
import { Draft } from './draft.ts';
import { rowsIn } from './ingest.ts';
import { countUnwanted, type Unwanted } from './part-tasks.ts';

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

function unwantedIn(source: Source, entity: Entity): Unwanted | undefined {
  const keys = entity.flatMap(([name, value]) => {
    const column = findByName(source.columns, name);
    return column && !isNested(column.type) ? [[column.name, keyText(value, STRING)] as const] : [];
  });
  return keys.length === entity.length ? { keys } : undefined;
}

/** It covers every source that has all of the entity's columns, or only the one that is named. */
export async function erase(project: Project, entity: Entity, only: string | undefined, job: Job): Promise<Erased> {
  for (;;) {
    const seen = await project.latest();
    const draft = new Draft(project, seen, job);
    const kept = await project.keptParts(seen);
    const [sources, rewritten] = [new Set<string>(), new Map<Part, Part>()];
    for (const { source, parts } of await project.owners(seen, kept)) {
      const unwanted = only === undefined || fold(only) === fold(source.name) ? unwantedIn(source, entity) : undefined;
      if (!unwanted) continue;
      sources.add(source.name);
      const origins = parts.map((part) => storedOrigins(project, source, part));
      const counts = await job.map(
        `searching ${source.name}`,
        countUnwanted,
        origins.flat().map((origin) => ({ origin, layout: source, unwanted })),
      );
      for (const part of parts) {
        if (counts.splice(0, part.files.length).some((rows) => rows > 0))
          rewritten.set(part, await draft.rewrite(source, part, unwanted));
      }
    }
    if (sources.size === 0) {
      const entities = seen.all('source').map(({ name, entity }) => `${entity.join(',')} (${name})`);
      fail(
        'unknown-name',
        `${only === undefined ? 'no source has' : `there is no source ${only} with`} the column ${listed(entity.map(([name]) => name))}`,
        {
          hint:
            entities.length > 0
              ? `the entities are ${listed(entities)}`
              : 'the lake is empty; check --lake and --project',
        },
      );
    }
    const live = [...rewritten].filter(([old]) => seen.get('part', old.id));
    const entries = [
      ...[...rewritten].map(([old, { id, ...part }]) => put('erasure', { id: old.id, by: id, part })),
      ...live.flatMap(([old, part]) => [removal('part', old), ...(part.files.length > 0 ? [put('part', part)] : [])]),
    ];
    // The action does not name the entity, since the history is kept.
    if (
      entries.length > 0 &&
      !(await draft.commit('erase', (latest) => (latest.version === seen.version ? entries : undefined)))
    )
      continue;
    const rejectedRows = await eraseRejected(project, entity);
    const { version } = await vacuum(project, { keep: Infinity, grace: 0 });
    const rows = rowsIn(live.map(([old]) => old)) - rowsIn(live.map(([, part]) => part));
    return { version, sources: [...sources], rows, rewrittenParts: rewritten.size, rejectedRows };
  }
}

/** A bad row's columns cannot be trusted, so it goes if each of the values appears anywhere in it, as a whole word. */
async function eraseRejected(project: Project, entity: Entity): Promise<number> {
  const { store } = project;
  const patterns = entity.map(([, value]) => {
    const spellings = [value, JSON.stringify(value).slice(1, -1), value.replaceAll('"', '""')];
    const escaped = spellings.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
    return new RegExp(`(?<!\\w)(${escaped.join('|')})(?!\\w)`);
  });
  const mentions = (line: string): boolean => {
    const { text, problem } = JSON.parse(line) as Record<string, unknown>;
    const whole = `${typeof text === 'string' ? text : JSON.stringify(text)} ${String(problem)}`;
    return patterns.every((pattern) => pattern.test(whole));
  };
  let erased = 0;
  for (const key of (await store.keys(project.key('rejected'))).filter((key) => key.endsWith('.jsonl'))) {
    const lines = Buffer.from((await store.get(key)) ?? [])
      .toString()
      .split('\n')
      .slice(0, -1);
    const rest = lines.filter((line) => !mentions(line));
    if (rest.length === lines.length) continue;
    erased += lines.length - rest.length;
    if (rest.length > 0)
      await store.create(key.replace(/(\.\d+)?\.jsonl$/, `.${rest.length}.jsonl`), Buffer.from(`${rest.join('\n')}\n`));
    await store.remove(key);
  }
  return erased;
}
