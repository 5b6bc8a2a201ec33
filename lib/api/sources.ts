/** The sources that a query names: files that came with it, else the lake's. */
import { fail, quoted } from '../core/errors.ts';
import { fold } from '../core/names.ts';
import { overlaps } from '../core/stream.ts';
import type { SourceData } from '../engine/execute.ts';
import { openEvents } from '../files/events.ts';
import { checkRoles, rowsIn } from '../ingest/ingest.ts';
import type { Catalog, Source } from '../lake/catalog.ts';
import { mergeSummaries, storedOrigins } from '../lake/origins.ts';
import type { Project } from '../lake/project.ts';
import type { FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { filesOf, readOptionsOf, rolesOf, withOptions } from './inputs.ts';
import type { EventOptions, FeatureRequest } from './types.ts';

export interface OpenSources {
  readonly data: ReadonlyMap<string, SourceData>;
  /** These and the others that the query could have named. */
  readonly names: readonly string[];
  readonly files: readonly FileRef[];
  /** Of the lake, if any source is stored. */
  readonly version?: number;
}

/** `used` holds the folded names that the query mentions. Other sources are not opened. */
export async function openSources(
  project: Project,
  request: FeatureRequest,
  used: ReadonlySet<string>,
  job: Job,
): Promise<OpenSources> {
  const data = new Map<string, SourceData>();
  const entries = Object.entries(request.events ?? {});
  const names = entries.map(([name]) => name);
  const twice = names.find((name, index) => names.findIndex((other) => fold(other) === fold(name)) < index);
  if (twice !== undefined)
    fail('duplicate-name', `two sources are named ${quoted(twice)}`, { hint: 'rename one; names ignore case' });
  const files: FileRef[][] = [];
  for (const [name, input] of entries) {
    const options = { ...request, ...withOptions<EventOptions>(input) };
    files.push(await filesOf(options.data, name, job));
    if (used.has(fold(name))) data.set(name, await fileSource(name, files[files.length - 1], options, job));
  }
  const hidden = new Set(names.map(fold));
  if ([...used].every((name) => hidden.has(name)) && request.version === undefined)
    return { data, names, files: files.flat() };

  const catalog = await project.at(request.version);
  const stored = catalog.all('source').filter(({ name }) => !hidden.has(fold(name)));
  const read = stored.filter(({ name }) => used.has(fold(name)));
  for (const source of read) {
    // With no files to describe, such options can only be meant for the lake, and ignoring one could hide a leak.
    if (entries.length === 0) checkRoles(source, rolesOf(request));
    const { timezone } = source.options;
    if (timezone !== undefined && request.timezone === undefined) {
      job.warn(
        `${source.name} was ingested with --timezone ${timezone}, but the spine's times are read as UTC unless they give a zone; if they are local, give --timezone here too`,
      );
    }
    data.set(source.name, storedSource(project, catalog, source));
  }
  const version = read.length > 0 ? catalog.version : undefined;
  return { data, names: [...names, ...stored.map(({ name }) => name)], files: files.flat(), version };
}

async function fileSource(name: string, files: FileRef[], options: EventOptions, job: Job): Promise<SourceData> {
  const reading = { ...readOptionsOf(options), skipBadRows: options.skipBadRows };
  const { fields, entity, time, subsort, knownAt, rows, splits } = await openEvents(
    name,
    files,
    rolesOf(options),
    reading,
    job,
  );
  let seq = 0;
  const origins = splits.map((split) => ({ kind: 'file' as const, split, seq: (seq += split.rows) - split.rows }));
  return { schema: { name, fields, entity, time, subsort, knownAt }, rows, origins: () => origins };
}

function storedSource(project: Project, catalog: Catalog, source: Source): SourceData {
  const { name, columns, entity, time, subsort, knownAt } = source;
  const parts = catalog.parts(source);
  const fields = columns.map(({ name, type, reason }) => ({ name, type, reason }));
  return {
    schema: { name, fields, entity, time, subsort, knownAt },
    rows: rowsIn(parts),
    summary: mergeSummaries(parts),
    origins: (range) =>
      parts.filter((part) => overlaps(part, range)).flatMap((part) => storedOrigins(project, source, part)),
  };
}
