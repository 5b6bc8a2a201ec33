/** Adds files to a source, in one commit. */
import { randomBytes } from 'node:crypto';
import { copyFile } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { count, fail, printable, quoted } from '../core/errors.ts';
import { findByName, suggest } from '../core/names.ts';
import { openEvents, type EventFiles, type Roles } from '../files/events.ts';
import type { ReadOptions } from '../files/options.ts';
import { put, removal, rowsIn, type Identified, type Part, type Source } from '../lake/catalog.ts';
import type { Project } from '../lake/project.ts';
import type { Entry } from '../lake/records.ts';
import { fileSize } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { admit, type Admission, type OnChange } from './admission.ts';
import { Draft, withGeneration } from './draft.ts';
import { contentKey, identify, placeOf, type Candidate } from './identity.ts';
import type { Intake } from './part-tasks.ts';
import { checkRoles, idFor, sameShape, sourceFrom } from './source.ts';

type Input = Identified<'input'>;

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
  /** The lake's version, which is new unless every file was known already by its name and content. */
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

export function ingest(project: Project, request: Ingestion, job: Job): Promise<Ingested> {
  const { source } = request;
  if (source.trim() === '' || source.length > 200 || printable(source) !== source) {
    fail('option', `${quoted(source)} cannot name a source`, { hint: 'use up to 200 printable characters' });
  }
  const files = [...request.files];
  return Draft.untilCommitted(project, job, (draft) => attempt(draft, { ...request, files }, job));
}

async function attempt(
  draft: Draft,
  request: Ingestion & { files: Candidate[] },
  job: Job,
): Promise<Ingested | undefined> {
  const { seen, project } = draft;
  const stored = seen.findSource(request.source);
  if (stored) checkRoles(stored, request.roles);
  const [id, name] = [stored?.id ?? idFor(request.source, seen), stored?.name ?? request.source];
  const options = JSON.parse(JSON.stringify({ ...stored?.options, ...request.options })) as ReadOptions;
  const held = { source: id, inputs: seen.owned('input', id), places: seen.owned('place', id) };
  const identities = await identify(request.files, held.inputs, options.sheet, job);
  const admission = admit(request.files, identities, held, options, request.onChange);
  const { admitted, repeated, removed, places } = admission;
  reportRepeats(name, admission, request.options, job);
  const outcome = { source: name, files: admitted.length, repeatedFiles: repeated.length };
  if (places.length === 0) return { ...outcome, version: seen.version, rows: 0, replacedRows: 0 };

  const events = admitted.length === 0 ? undefined : await openFiles(name, admission, stored, request, options, job);
  if (await steadied(request.files, admission, job)) return undefined;
  const source = events ? sourceFrom(id, name, events, options, stored) : (stored as Source);
  const { intakes, inputs, nextSeq } = number(source, events, admission, held.inputs, job);
  const built = await draft.build(source, intakes);
  const seqs = removed.map(({ seqFrom, seqTo }) => ({ from: seqFrom, to: seqTo }));
  const stale = seen
    .parts(source)
    .filter((part) => seqs.some(({ from, to }) => from < part.seqTo && part.seqFrom < to));
  const trimmed: Part[] = [];
  for (const part of stale) trimmed.push(await draft.rewrite(source, part, { seqs }));
  const rejected = await saveRejected(project, source, built.rejected, job);

  const committed = await draft.commit(`ingest ${name}`, (latest): Entry[] | undefined => {
    const current = latest.findSource(name);
    const contents = new Set(inputs.map(contentKey));
    const overtaken =
      latest.owned('input', id).some((other) => !seen.get('input', other.id) && contents.has(contentKey(other))) ||
      (removed.length > 0 ? latest.owned('place', id) : places).some(
        ({ id }) => !isDeepStrictEqual(latest.get('place', id), seen.get('place', id)),
      );
    const lost =
      stale.some(({ id }) => !latest.get('part', id)) || held.inputs.some(({ id }) => !latest.get('input', id));
    const fits = current
      ? [stored, source].some((base) => base && sameShape(base, current))
      : !stored && !latest.get('source', id);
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
      ...places.map((place) => put('place', place)),
      ...removed.map((input) => removal('input', input)),
      ...inputs.map((input) => put('input', moved(input))),
      ...stale.map((part) => removal('part', part)),
      ...trimmed.filter(({ files }) => files.length > 0).map((part) => put('part', part)),
      ...built.parts.map((part) => put('part', { ...moved(part), seqOffset, generation: next.generation })),
    ];
  });
  if (!committed) return undefined;
  if (stored && !isDeepStrictEqual(source.options, stored.options)) {
    job.note(`later files of ${name} will be read with these options too; the rows that it had are unchanged`);
  }
  if (rejected) {
    job.keep(rejected.file);
    job.warn(`${count(rejected.rows, 'bad row')} of ${name} left out, and saved to ${rejected.file}`);
  }
  const replacedRows = rowsIn(stale) - rowsIn(trimmed);
  return { ...outcome, version: committed.version, rows: rowsIn(built.parts), replacedRows, rejected };
}

function reportRepeats(name: string, { repeated }: Admission, given: ReadOptions, job: Job): void {
  if (repeated.length === 0) return;
  const more = repeated.length > 1 ? ` and ${repeated.length - 1} more` : '';
  job.note(`${repeated[0].file.name}${more}: already in ${name}, so not added again`);
  const misread = repeated.find(
    ({ input }) => input && !isDeepStrictEqual({ ...input.options, ...given }, input.options),
  );
  if (misread)
    job.warn(
      `${misread.file.name} was read with other options; to read it again, give --replace and every copy of it that was ingested`,
    );
}

async function openFiles(
  name: string,
  { admitted }: Admission,
  stored: Source | undefined,
  request: Ingestion,
  options: ReadOptions,
  job: Job,
): Promise<EventFiles> {
  const files = admitted.map(({ file }) => file);
  const roles = stored
    ? {
        entity: stored.entity,
        time: stored.time,
        subsort: stored.subsort ?? undefined,
        knownAt: stored.knownAt ?? undefined,
      }
    : request.roles;
  const known = stored && { fields: stored.columns, inferred: stored.inferred };
  const events = await openEvents(name, files, roles, { ...options, skipBadRows: request.skipBadRows }, job, known);
  const [stray] = request.options.types?.find(([column]) => !findByName(events.fields, column)) ?? [];
  if (stray === undefined) return events;
  const hint = suggest(
    stray,
    events.fields.map((field) => field.name),
    'columns',
  );
  return fail('unknown-name', `--type names ${quoted(stray)}, which is no column of ${name}`, { hint });
}

/** A log that grew between being hashed and being opened is swapped for a copy, which holds still. */
async function steadied(files: Candidate[], { admitted }: Admission, job: Job): Promise<boolean> {
  let any = false;
  for (const { file, bytes } of admitted) {
    if ((await fileSize(file)) === bytes) continue;
    const path = job.temporaryPath();
    await copyFile(file.path, path);
    files[files.indexOf(file)] = { ...file, path, known: (await placeOf(file)) ?? undefined };
    any = true;
  }
  return any;
}

/** Gives every new row its place in input order. */
function number(
  source: Source,
  events: EventFiles | undefined,
  { admitted }: Admission,
  known: readonly Input[],
  job: Job,
): { intakes: Intake[]; inputs: Input[]; nextSeq: number } {
  let { nextSeq } = source;
  const counts = new Map<string | null, number>(known.map(({ id, rows }) => [id, rows]));
  admitted.forEach(({ id }, index) => counts.set(id, events?.files[index].rows ?? 0));
  const inputs = admitted.map(({ file, ...input }) => {
    const rows = counts.get(input.id) ?? 0;
    const old = Math.min(rows, counts.get(input.base) ?? 0);
    if (old > 0) job.note(`${file.name} has grown: ${source.name} has its first ${count(old, 'row')} already`);
    return {
      ...input,
      source: source.id,
      options: source.options,
      rows,
      seqFrom: nextSeq,
      seqTo: (nextSeq += rows - old),
    };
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
