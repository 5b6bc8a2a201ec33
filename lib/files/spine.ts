/** Files as a spine: the rows to compute features for, which pass through unchanged. */
import type { Batch, NumberColumn } from '../core/column.ts';
import { count, fail } from '../core/errors.ts';
import { findByName, listed } from '../core/names.ts';
import { sameType, TIME, type Field } from '../core/types.ts';
import type { Job } from '../runtime/job.ts';
import type { Input } from './input.ts';
import type { ReadOptions } from './options.ts';
import { checkPlain, columnNamed, inferEntity, inferTime, profileTimes, warnOfAccents } from './roles.ts';
import { forcedTypes, settle, type InputFile, type Remembered } from './schema.ts';
import type { Split } from './split.ts';
import type { Survey } from './survey.ts';
import { loadTable } from './table.ts';
import { asDoubles, timeProblem, unusableTimes } from './times/clock.ts';
import { typingChangesKeys } from './typing.ts';

export interface SpineSplit extends Split {
  readonly time: string;
}

export interface Spine {
  readonly fields: Field[];
  readonly time: string;
  readonly rows: number;
  readonly files: InputFile[];
  readonly splits: SpineSplit[];
  readonly survey: Survey;
  /** What settles that which the spine's own cells leave open. */
  readonly known?: Remembered;
}

const OWNER = 'the spine';

/** The time is the column that is `wanted`, else the one named like a source's time, else the only one that fits. */
export async function chooseSpineTime(
  input: Input,
  wanted: string | undefined,
  sourceTimeColumns: readonly string[],
  options: ReadOptions,
  job: Job,
  known?: Remembered,
): Promise<Spine> {
  if (input.fields.length === 0) {
    fail('file', 'the spine has no rows or columns', {
      place: { file: input.name },
      hint: 'check the export that made it',
    });
  }
  const survey = { ...input.survey, options: { ...input.survey.options, ...options } };
  const role = { owner: OWNER, what: 'time', flag: '--spine-time' };
  const shared = [...new Set(sourceTimeColumns.flatMap((name) => findByName(input.fields, name)?.name ?? []))];
  if (wanted === undefined && shared.length > 1) {
    fail('ambiguous', `in the spine, several columns could be the time: ${listed(shared)}`, {
      hint: 'name it with --spine-time COLUMN',
    });
  }
  const time = columnNamed(survey, wanted ?? shared.at(0) ?? (await inferTime(survey, [], role, job)), role);
  await profileTimes(survey, [time], job);
  const { fields, rows, files, splits, notes, warnings } = settle(survey, { clock: time, known });
  for (const note of notes) job.note(note);
  for (const warning of warnings) job.warn(`in the spine, ${warning}`);
  return { fields, time, rows, files, splits: splits.map((split) => ({ ...split, time })), survey, known };
}

/** The columns of text files whose types would rewrite a key, as `250.10` becomes `250.1` and `NA` becomes null. */
export function rewrittenKeys({ fields, survey, time }: Spine): string[] {
  const forced = forcedTypes(survey);
  const changes = (name: string): boolean =>
    survey.files.some(({ columns, separator }) => {
      const { stored, profile, constant } = columns.get(name) ?? {};
      return !stored && profile && typingChangesKeys(profile, separator === undefined && constant === undefined);
    });
  return fields
    .filter(({ name, type }) => type.kind !== 'string' && name !== time && !forced.has(name) && changes(name))
    .map(({ name }) => name);
}

/** The spine with these columns as text. */
export function readAsWritten(spine: Spine, written: readonly string[]): Spine {
  if (written.length === 0) return spine;
  const { survey, time, known } = spine;
  const { fields, files, splits } = settle(survey, { clock: time, known, written });
  return { ...spine, fields, files, splits: splits.map((split) => ({ ...split, time })) };
}

export async function readSpine(
  split: SpineSplit,
  fields: readonly Field[],
): Promise<{ batch: Batch; time: NumberColumn }> {
  const table = await loadTable(split, [...fields.map(({ name }) => name), split.time]);
  const { column, unreadable } = table.parse(split.time, TIME);
  const time = asDoubles(column);
  const [row] = unusableTimes(time, unreadable);
  if (row !== undefined) {
    const { cause, fix } = timeProblem(table, split.time, row);
    table.failAt(row, cause, fix);
  }
  return { batch: table.batch(fields), time };
}

/** Whether a split's stored column can be carried over as the field. A zone changes only how its times are read. */
export function isStoredAs({ source, columns }: Split, field: Field): boolean {
  const column = columns.get(field.name);
  if (source.format === 'text' || column?.name !== field.name || column.constant !== undefined) return false;
  return sameType(column.type, field.type);
}

/** The spine's columns that meet a source's entity columns, in their order. */
export function chooseSpineEntity(
  spine: Spine,
  wanted: readonly string[] | undefined,
  source: string,
  sourceEntity: readonly string[],
  job: Job,
): string[] {
  const role = { owner: OWNER, what: `entity of ${source}`, flag: '--spine-entity' };
  const { fields, survey, time } = spine;
  const lacking = sourceEntity.filter((name) => !findByName(fields, name));
  if (wanted && wanted.length !== sourceEntity.length) {
    const key = `${count(sourceEntity.length, 'column')} (${listed(sourceEntity)})`;
    fail('option', `the entity of ${source} has ${key}, but --spine-entity names ${wanted.length}`, {
      hint: 'name as many, in the same order, with commas between them',
    });
  }
  if (!wanted && lacking.length > 0 && sourceEntity.length > 1) {
    fail('unknown-name', `the spine has no column ${lacking[0]}, which is part of the entity of ${source}`, {
      hint: `name the columns that meet ${listed(sourceEntity)} with --spine-entity; it has ${listed(survey.names)}`,
    });
  }
  const inferred = (): string => inferEntity(fields, [time], { ...role, what: `${role.what} (${lacking[0]})` }, job);
  const names = wanted ?? (lacking.length === 0 ? sourceEntity : [inferred()]);
  const entity = names.map((name) => columnNamed(survey, name, role));
  checkPlain(fields, entity, role);
  warnOfAccents(survey, entity, job);
  return entity;
}
