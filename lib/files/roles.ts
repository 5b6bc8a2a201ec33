/** Finds the columns that hold a table's time and its entity. A choice is made only where one column fits. */
import { fail, quoted } from '../core/errors.ts';
import { findByName, listed, suggest } from '../core/names.ts';
import { isNested, isNumeric, typeName, type Field } from '../core/types.ts';
import type { Job } from '../runtime/job.ts';
import { defineTask } from '../runtime/task.ts';
import { cited, compactFormat, epochUnit } from './conventions.ts';
import type { FoundColumn, SplitSource, TextSplit } from './split.ts';
import type { Survey } from './survey.ts';
import { readStored } from './table.ts';
import { DECOMPOSED, emptyProfile, exampleOf, mergeProfile, WEAK_DATE, type Profile } from './text/profile.ts';
import { profileStored } from './times/stored.ts';

/** A role, as messages speak of it. */
export interface Role {
  /** Whose column it is: a source's name, or `the spine`. */
  readonly owner: string;
  readonly what: string;
  readonly flag: string;
}

const wordsOf = (name: string): string =>
  name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replace(/[^\p{L}\d]+/gu, ' ')
    .toLowerCase();

const TIME_NAME = /\b(t|ts|dt|ds|at|when|day|epoch|datum|zeit|fecha|created)\b|time|\bdate|date\b/;
const ENTITY_NAME = /\b(k|id|uid|uuid|guid|key)$|^(entity|user|customer|account|client|member|device)(id| ?name)?$/;

/** The column's name as the files spell it. Every file that has rows must have it, unless it is `optional`. */
export function columnNamed(survey: Survey, wanted: string, role: Role, optional = false): string {
  const { names, files } = survey;
  const named = names.map((name) => ({ name }));
  const name = (findByName(named, wanted) ?? findByName(named, wanted.trim()))?.name;
  const lacks = ({ rows, columns }: Survey['files'][number]): boolean => rows > 0 && !columns.has(name ?? wanted);
  const file = name === undefined ? (files.find(lacks) ?? files[0]) : optional ? undefined : files.find(lacks);
  if (!file) return name as string;
  if (file.fault && file.columns.size === 0) {
    fail('file', file.fault.cause, {
      place: { file: file.ref.name, line: file.fault.line },
      hint: 'check --file-format',
    });
  }
  return fail('unknown-name', `there is no column ${quoted(wanted)} to be the ${role.what} (${role.flag})`, {
    place: { file: file.ref.name },
    hint: suggest(wanted, [...file.columns.keys()], 'columns'),
  });
}

interface StoredColumn {
  readonly source: Exclude<SplitSource, TextSplit>;
  readonly name: string;
  readonly timeFormat?: string;
}

export const profileColumn = defineTask('files.profile', async ({ source, name, timeFormat }: StoredColumn) => {
  const [column] = (await readStored(source, [name])).columns.values();
  return profileStored(column, source.file.name, timeFormat);
});

const mayHoldTimes = ({ stored }: FoundColumn): boolean =>
  stored !== undefined && (stored.type.kind === 'string' || isNumeric(stored.type));

/** Reads the columns that files store as strings or numbers, to learn how they would be read as times. */
export async function profileTimes({ files, options }: Survey, names: Iterable<string>, job: Job): Promise<void> {
  for (const name of names) {
    const inputs: StoredColumn[] = [];
    const profiles: Profile[] = [];
    for (const { columns, splits } of files) {
      const column = columns.get(name);
      if (!column || column.profile || !mayHoldTimes(column)) continue;
      column.profile = emptyProfile();
      for (const source of splits.filter((split) => split.format !== 'text')) {
        inputs.push({ source, name: column.name, timeFormat: options.timeFormat });
        profiles.push(column.profile);
      }
    }
    if (inputs.length === 0) continue;
    (await job.map(`reading ${name}`, profileColumn, inputs)).forEach((part, i) => mergeProfile(profiles[i], part));
  }
}

function choose(candidates: readonly string[], all: readonly string[], role: Role, job: Job): string {
  const { owner, what, flag } = role;
  if (candidates.length === 1) {
    job.note(`${owner}: using ${candidates[0]} as the ${what} (${flag} names another)`);
    return candidates[0];
  }
  if (all.length === 0) {
    fail('file', `${owner} has no rows or columns`, { hint: 'check the export that made it' });
  }
  const cause = candidates.length === 0 ? `no column looks like the ${what}` : `several columns could be the ${what}`;
  return fail(
    'ambiguous',
    `in ${owner}, ${cause}: ${candidates.length === 0 ? 'it has ' : ''}${listed(candidates.length === 0 ? all : candidates)}`,
    {
      hint: `name it with ${flag} COLUMN`,
    },
  );
}

export async function inferTime(survey: Survey, taken: readonly string[], role: Role, job: Job): Promise<string> {
  const names = survey.names.filter((name) => !taken.includes(name));
  const found = (name: string): FoundColumn[] => survey.files.flatMap(({ columns }) => columns.get(name) ?? []);
  const profiles = (name: string): Profile[] => found(name).flatMap(({ profile }) => profile ?? []);
  const named = (name: string): boolean => TIME_NAME.test(wordsOf(name));
  const inFile = (name: string): boolean => found(name).some(({ constant }) => constant === undefined);
  const isTime = (name: string): boolean =>
    found(name).some(({ stored }) => stored?.type.kind === 'time') ||
    profiles(name).some(
      ({ times, texts, numbers, facts }) =>
        times > 0 && times >= texts + numbers && (named(name) || !(facts & WEAK_DATE)),
    );
  const isEpoch = (name: string): boolean =>
    profiles(name).some((each) => each.numbers > each.texts && (epochUnit(each) ?? compactFormat(each)) !== undefined);
  // Each test is tried only if those before it found nothing. A folder such as `day=…` is coarser than the rows' time.
  const tests = [
    (name: string) => inFile(name) && (isTime(name) || (named(name) && isEpoch(name))),
    isTime,
    (name: string) => isEpoch(name) && !ENTITY_NAME.test(wordsOf(name)),
    named,
  ];
  if (!names.some(tests[0])) {
    const unread = names.filter((name) => found(name).some(mayHoldTimes));
    await profileTimes(survey, unread.some(named) ? unread.filter(named) : unread, job);
  }
  const candidates = tests.map((test) => names.filter(test)).find((fitting) => fitting.length > 0) ?? [];
  return choose(candidates, survey.names, role, job);
}

export function inferEntity(fields: readonly Field[], taken: readonly string[], role: Role, job: Job): string {
  const free = fields.filter(({ name, type }) => !taken.includes(name) && !isNested(type));
  const keys = free.filter(({ type }) => ['string', 'int', 'decimal', 'bytes'].includes(type.kind));
  const named = free.filter(({ name, type }) => type.kind !== 'time' && ENTITY_NAME.test(wordsOf(name)));
  const strings = keys.filter(({ type }) => type.kind === 'string');
  const candidates = named.length > 0 ? named : strings.length === 1 ? strings : keys.length > 0 ? keys : free;
  const namesOf = (some: readonly Field[]): string[] => some.map(({ name }) => name);
  return choose(namesOf(candidates), namesOf(fields), role, job);
}

/** Keys and subsorts are compared, which lists, maps and structs cannot be. */
export function checkPlain(fields: readonly Field[], names: readonly string[], role: Role): void {
  const nested = fields.find(({ name, type }) => names.includes(name) && isNested(type));
  if (!nested) return;
  fail('type', `in ${role.owner}, ${nested.name} is a ${typeName(nested.type)}, which cannot be the ${role.what}`, {
    hint: `give ${role.flag} a column of text or numbers`,
  });
}

/** Keys match by their characters, so a name that macOS has stored may miss the same name typed elsewhere. */
export function warnOfAccents({ files }: Survey, entity: readonly string[], job: Job): void {
  const profiles = files.flatMap(({ columns }) => entity.flatMap((name) => columns.get(name)?.profile ?? []));
  const example = profiles.map((profile) => exampleOf(profile, DECOMPOSED)).find(Boolean);
  if (!example) return;
  job.warn(
    `the key ${cited(example)} has its accents as separate characters, so it will not match the usual spelling (Unicode NFC)`,
  );
}
