/** Adds files to a source, in one commit. */
import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { count, fail, printable, quoted } from '../core/errors.ts';
import { fold } from '../core/names.ts';
import { openEvents, type EventFiles, type Roles } from '../files/events.ts';
import type { ReadOptions } from '../files/options.ts';
import { put, removal, type Catalog, type Part, type Source } from '../lake/catalog.ts';
import { safeName } from '../lake/data-files.ts';
import type { Project } from '../lake/project.ts';
import type { Entry, InputRecord } from '../lake/records.ts';
import type { Job } from '../runtime/job.ts';
import { Draft, withGeneration } from './draft.ts';
import { admit, sameContent, type Admission, type Candidate, type OnChange } from './identity.ts';
import type { Intake } from './part-tasks.ts';

export interface Ingestion {
  readonly source: string;
  readonly files: readonly Candidate[];
  readonly roles: Roles;
  readonly options: ReadOptions;
  readonly skipBadRows: boolean;
  readonly onChange: OnChange;
}

export interface Ingested {
  readonly source: string;
  /** The lake's version, which is new only if something was added. */
  readonly version: number;
  readonly rows: number;
  readonly files: number;
  /** Files whose content the source held already. */
  readonly repeatedFiles: number;
  /** Rows that `replace` removed. */
  readonly replacedRows: number;
  /** Rows that `skipBadRows` left out, and the file that they were saved to. */
  readonly rejected?: { readonly rows: number; readonly file: string };
}

const ROLE_FLAGS = { entity: '--entity', time: '--time', subsort: '--subsort', knownAt: '--known-at' } as const;

/** A stored source's roles are fixed. Repeating them is no error. */
export function checkRoles(source: Source, roles: Roles): void {
  for (const role of ['entity', 'time', 'subsort', 'knownAt'] as const) {
    const [given, stored] = [roles[role], source[role]].map((names) =>
      names === undefined ? undefined : [names ?? []].flat().join(','),
    );
    if (given === undefined || fold(given) === fold(stored ?? '')) continue;
    const other = role === 'entity' ? 'regroup with PER (column), or ' : '';
    fail(
      'conflict',
      `the source ${source.name} is stored with ${stored ? `${ROLE_FLAGS[role]} ${stored}` : `no ${ROLE_FLAGS[role]}`}, not ${quoted(given)}`,
      {
        hint: `leave the option out; to change it, ${other}ingest the files under another name`,
      },
    );
  }
}

export async function ingest(project: Project, request: Ingestion, job: Job): Promise<Ingested> {
  const { source } = request;
  if (source.trim() === '' || source.length > 200 || printable(source) !== source) {
    fail('option', `${quoted(source)} cannot name a source`, { hint: 'use up to 200 printable characters' });
  }
  for (;;) {
    // Another commit may make the work unfit, as by adding the same file or a column. Then it is done again.
    const ingested = await attempt(new Draft(project, await project.latest(), job), request, job);
    if (ingested) return ingested;
  }
}

export const rowsIn = (parts: readonly Pick<Part, 'files'>[]): number =>
  parts.flatMap(({ files }) => files).reduce((total, { rows }) => total + rows, 0);

async function attempt(draft: Draft, request: Ingestion, job: Job): Promise<Ingested | undefined> {
  const { seen, project } = draft;
  const stored = seen.findSource(request.source);
  if (stored) checkRoles(stored, request.roles);
  const known = stored ? seen.inputs(stored).sort((a, b) => a.seqFrom - b.seqFrom) : [];
  const admission = await admit(request.files, known, request.onChange, job);
  const { admitted, repeated, replaced } = admission;
  const name = stored?.name ?? request.source;
  if (repeated.length > 0) {
    job.note(
      `${repeated[0].name}${repeated.length > 1 ? ` and ${repeated.length - 1} more` : ''}: already in ${name}, so not added again`,
    );
  }
  const outcome = { source: name, files: admitted.length, repeatedFiles: repeated.length };
  if (admitted.length + replaced.length === 0) return { ...outcome, version: seen.version, rows: 0, replacedRows: 0 };

  const options = { ...stored?.options, ...request.options };
  const events =
    admitted.length === 0 ? undefined : await openFiles(name, admission, stored, { ...request, options }, job);
  const source = events ? sourceFrom(name, events, options, stored, seen) : (stored as Source);
  const { intakes, inputs, nextSeq } = number(source, events, admission, known, job);
  const built = await draft.build(source, intakes);
  const seqs = replaced.map(({ seqFrom, seqTo }) => ({ from: seqFrom, to: seqTo }));
  const stale = (stored ? seen.parts(stored) : []).filter((part) =>
    seqs.some(({ from, to }) => from < part.seqTo && part.seqFrom < to),
  );
  const trimmed: Part[] = [];
  for (const part of stale) trimmed.push(await draft.rewrite(source, part, { seqs }));
  const rejected = await saveRejected(project, source, built.rejected, job);

  const committed = await draft.commit(`ingest ${name}`, (latest): Entry[] | undefined => {
    const current = latest.findSource(name);
    const newcomers = current ? latest.inputs(current).filter(({ id }) => !seen.get('input', id)) : [];
    const overtaken = newcomers.some((other) =>
      inputs.some((input) => sameContent(input, other) || input.path === other.path),
    );
    const lost = stale.some(({ id }) => !latest.get('part', id)) || known.some(({ id }) => !latest.get('input', id));
    const fits = current
      ? [stored, source].some((base) => base && sameShape(base, current))
      : !stored && !latest.get('source', source.id);
    if (overtaken || lost || !fits) return undefined;
    const seqOffset = (current?.nextSeq ?? 0) - source.nextSeq;
    const moved = <Placed extends { seqFrom: number; seqTo: number }>(record: Placed): Placed => ({
      ...record,
      seqFrom: record.seqFrom + seqOffset,
      seqTo: record.seqTo + seqOffset,
    });
    const next = withGeneration(
      { ...source, generations: current?.generations ?? [], nextSeq: nextSeq + seqOffset },
      source,
    );
    return [
      put('source', next.source),
      ...replaced.map((input) => removal('input', input)),
      ...inputs.map((input) => put('input', { ...moved(input), id: randomBytes(8).toString('hex') })),
      ...stale.map((part) => removal('part', part)),
      ...trimmed.filter(({ files }) => files.length > 0).map((part) => put('part', part)),
      ...built.parts.map((part) => put('part', { ...moved(part), seqOffset, generation: next.generation })),
    ];
  });
  if (!committed) return undefined;
  if (rejected) {
    job.keep(rejected.file);
    job.warn(`${count(rejected.rows, 'bad row')} of ${name} left out, and saved to ${rejected.file}`);
  }
  return {
    ...outcome,
    version: committed.version,
    rows: rowsIn(built.parts),
    replacedRows: rowsIn(stale) - rowsIn(trimmed),
    rejected,
  };
}

function openFiles(
  name: string,
  { admitted }: Admission,
  stored: Source | undefined,
  request: Ingestion,
  job: Job,
): Promise<EventFiles> {
  const files = admitted.map(({ file }) => file);
  const options = { ...request.options, skipBadRows: request.skipBadRows };
  if (!stored) return openEvents(name, files, request.roles, options, job);
  const { entity, time, subsort, knownAt, columns, inferred } = stored;
  const roles = { entity, time, subsort: subsort ?? undefined, knownAt: knownAt ?? undefined };
  return openEvents(name, files, roles, options, job, { fields: columns, inferred });
}

function sourceFrom(
  name: string,
  events: EventFiles,
  options: ReadOptions,
  stored: Source | undefined,
  catalog: Catalog,
): Source {
  const storedNames = new Map(stored?.columns.map((column) => [column.name, column.stored]));
  // Athena has a column called part, for the folders.
  const taken = new Set(['part', ...storedNames.values()]);
  const columns = events.remembered.fields.map(({ name, type, file, reason }) => {
    const safe = storedNames.get(name) ?? safeName(name, taken);
    taken.add(safe);
    return { name, stored: safe, type, file, reason };
  });
  const id = stored?.id ?? safeName(name, new Set(catalog.all('source').map(({ id }) => id)));
  const { entity, time, subsort, knownAt, inferred } = events;
  const source = {
    id,
    name,
    entity,
    time,
    subsort,
    knownAt,
    columns,
    options,
    inferred,
    generations: stored?.generations ?? [],
    nextSeq: stored?.nextSeq ?? 0,
  };
  // As it will be when it is read back, so that it compares equal to what another ingest has stored.
  return JSON.parse(JSON.stringify(source)) as Source;
}

function sameShape(a: Source, b: Source): boolean {
  const shape = ({ id, entity, time, subsort, knownAt, columns, options }: Source): unknown[] => {
    return [id, entity, time, subsort, knownAt, options, columns.map(({ name, stored, type }) => [name, stored, type])];
  };
  return isDeepStrictEqual(shape(a), shape(b));
}

/** Gives every new row its place in input order. */
function number(
  source: Source,
  events: EventFiles | undefined,
  { admitted }: Admission,
  known: readonly InputRecord[],
  job: Job,
): { intakes: Intake[]; inputs: InputRecord[]; nextSeq: number } {
  let { nextSeq } = source;
  const inputs = admitted.map(({ file, identity, extends: base }, index) => {
    const rows = events?.files[index].rows ?? 0;
    const old = Math.min(rows, known.find((input) => base && sameContent(input, base))?.rows ?? 0);
    if (base) job.note(`${file.name} has grown: its first ${count(old, 'row')} are in ${source.name} already`);
    return { ...identity, source: source.id, rows, seqFrom: nextSeq, seqTo: (nextSeq += rows - old) };
  });
  const intakes = (events?.splits ?? []).flatMap((split): Intake[] => {
    const { seqFrom, seqTo, rows } = inputs[split.file];
    const seq = seqTo - rows + split.firstRow;
    return seq + split.rows > seqFrom ? [{ origin: { kind: 'file', split, seq }, firstSeq: seqFrom }] : [];
  });
  return { intakes, inputs, nextSeq };
}

async function saveRejected(
  project: Project,
  source: Source,
  lines: readonly string[],
  job: Job,
): Promise<Ingested['rejected']> {
  if (lines.length === 0) return undefined;
  const key = project.key(`rejected/${source.id}-${randomBytes(4).toString('hex')}.jsonl`);
  const file = job.removeAtEnd(project.store.file(key).path);
  await project.store.create(key, Buffer.concat(lines.map((line) => Buffer.from(`${line}\n`))));
  return { rows: lines.length, file };
}
