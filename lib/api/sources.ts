/** The sources that a query names: files that came with it, else the lake's. */
import { fail, quoted } from '../core/errors.ts';
import { findByName, fold, nearest } from '../core/names.ts';
import { overlaps } from '../core/stream.ts';
import type { SourceData } from '../engine/execute.ts';
import { openEvents } from '../files/events.ts';
import type { ReadOptions } from '../files/options.ts';
import { contentKey, identify, type Candidate } from '../ingest/identity.ts';
import { checkRoles } from '../ingest/source.ts';
import { rowsIn, type Catalog, type Source } from '../lake/catalog.ts';
import { mergeSummaries, storedOrigins } from '../lake/origins.ts';
import type { Project } from '../lake/project.ts';
import { fileSize, type FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { filesOf, readOptionsOf, rolesOf, withOptions } from './inputs.ts';
import type { EventOptions, FeatureRequest } from './types.ts';

export interface OpenSources {
  readonly data: ReadonlyMap<string, SourceData>;
  /** These and the others that the query could have named. */
  readonly names: readonly string[];
  readonly files: readonly FileRef[];
  /** What the sources' files showed, such as the order of day and month. */
  readonly inferred: ReadOptions;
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
  const files: Candidate[][] = [];
  const found: ReadOptions[] = [];
  for (const [name, input] of entries) {
    const options = { ...request, ...withOptions<EventOptions>(input) };
    files.push(await filesOf(options.data, name, job));
    if (!used.has(fold(name))) continue;
    const source = await fileSource(name, await withoutCopies(files[files.length - 1], job), options, job);
    found.push(source.inferred);
    data.set(name, source);
  }
  refuseStrayTypes(request, data);
  const hidden = new Set(names.map(fold));
  if ([...used].every((name) => hidden.has(name)) && request.version === undefined)
    return { data, names, files: files.flat(), inferred: agreed(found) };

  const catalog = await project.at(request.version);
  if (catalog.version === 0 && entries.length === 0 && [...used].length > 0) job.note(`${project.name} is empty`);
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
    found.push(source.inferred);
    data.set(source.name, storedSource(project, catalog, source));
  }
  const version = read.length > 0 ? catalog.version : undefined;
  return {
    data,
    names: [...names, ...stored.map(({ name }) => name)],
    files: files.flat(),
    inferred: agreed(found),
    version,
  };
}

/** What no source contradicts. */
function agreed(all: readonly ReadOptions[]): ReadOptions {
  const entries = all.flatMap((options) => Object.entries(options) as [string, unknown][]);
  return Object.fromEntries(
    entries.filter(([name, value]) => entries.every(([other, theirs]) => other !== name || theirs === value)),
  );
}

function refuseStrayTypes({ types = {} }: FeatureRequest, data: ReadonlyMap<string, SourceData>): void {
  const fields = [...data.values()].flatMap(({ schema }) => schema.fields);
  const stray = Object.keys(types).find((name) => !findByName(fields, name));
  if (stray === undefined) return;
  const match = nearest(
    stray,
    fields.map(({ name }) => name),
  );
  const hint = `for the spine, write --type spine=${stray}=${types[stray]}; a stored source keeps the types that it was ingested with`;
  fail('unknown-name', `--type names ${quoted(stray)}, which is no column of any file of events`, {
    hint: match ? `did you mean ${match}?` : hint,
  });
}

/** Content counts once, as it would in the lake. Only files of equal size are read to find out. */
async function withoutCopies(files: readonly Candidate[], job: Job): Promise<Candidate[]> {
  const sizes = await Promise.all(files.map(fileSize));
  const repeats = new Set(sizes.toSorted((a, b) => a - b).filter((size, index, sorted) => size === sorted[index - 1]));
  const suspects = files.filter((_, index) => repeats.has(sizes[index]));
  const [identities, seen] = [await identify(suspects, [], undefined, job), new Set<string>()];
  const copies = new Set(suspects.filter((_, index) => seen.size === seen.add(contentKey(identities[index])).size));
  for (const { name } of [...copies].slice(0, 1))
    job.note(
      `${name}${copies.size > 1 ? ` and ${copies.size - 1} more` : ''}: a copy of another file, so not counted again`,
    );
  return files.filter((file) => !copies.has(file));
}

async function fileSource(
  name: string,
  files: FileRef[],
  options: EventOptions,
  job: Job,
): Promise<SourceData & { inferred: ReadOptions }> {
  const reading = { ...readOptionsOf(options), skipBadRows: options.skipBadRows };
  const { fields, entity, time, subsort, knownAt, rows, splits, inferred } = await openEvents(
    name,
    files,
    rolesOf(options),
    reading,
    job,
  );
  let seq = 0;
  const origins = splits.map((split) => ({ kind: 'file' as const, split, seq: (seq += split.rows) - split.rows }));
  return {
    schema: { name, fields, entity, time, subsort, knownAt },
    rows,
    timezone: options.timezone,
    origins: () => origins,
    inferred,
  };
}

function storedSource(project: Project, catalog: Catalog, source: Source): SourceData {
  const { name, columns, entity, time, subsort, knownAt } = source;
  const parts = catalog.parts(source);
  const fields = columns.map(({ name, type, reason }) => ({ name, type, reason }));
  return {
    schema: { name, fields, entity, time, subsort, knownAt },
    rows: rowsIn(parts),
    timezone: source.options.timezone,
    summary: mergeSummaries(parts),
    origins: (range) =>
      parts.filter((part) => overlaps(part, range)).flatMap((part) => storedOrigins(project, source, part)),
  };
}
