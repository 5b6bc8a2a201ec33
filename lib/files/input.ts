/** Files as one table of typed columns. */
import type { Batch } from '../core/column.ts';
import type { Field } from '../core/types.ts';
import type { FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { profileTimes } from './roles.ts';
import { forcedTypes, settle, type InputFile, type Remembered } from './schema.ts';
import type { Split } from './split.ts';
import { checkRows, surveyFiles, type Survey } from './survey.ts';
import { loadTable } from './table.ts';
import type { TextOptions } from './text/survey.ts';

export type { InputFile, Remembered, Split };

export interface Input {
  /** For messages: the first file's name, and how many more there are. */
  readonly name: string;
  readonly fields: Field[];
  readonly rows: number;
  readonly files: InputFile[];
  readonly splits: Split[];
  /** What the types were settled from, so that they can be settled again once columns have roles. */
  readonly survey: Survey;
}

/** Opens the files, and learns enough to settle their types. */
export async function surveyInput(
  files: readonly FileRef[],
  options: TextOptions,
  job: Job,
  known?: Remembered,
): Promise<Survey> {
  const knownNames = known?.fields.map(({ name }) => name);
  const survey = await surveyFiles(files, options, job, knownNames);
  const times = [...forcedTypes(survey)].filter(([, type]) => type.kind === 'time').map(([name]) => name);
  await profileTimes(survey, times, job);
  return survey;
}

/**
 * @example
 * const input = await openInput(await locate(['orders/*.csv'], job), {}, job);
 * for (const split of input.splits) console.log(await readSplit(split, input.fields));
 */
export async function openInput(
  files: readonly FileRef[],
  options: TextOptions,
  job: Job,
  known?: Remembered,
): Promise<Input> {
  const survey = await surveyInput(files, options, job, known);
  checkRows(survey);
  const { fields, rows, files: inputFiles, splits, notes } = settle(survey, { known });
  for (const note of notes) job.note(note);
  const name = files[0].name + (files.length > 1 ? ` and ${files.length - 1} more` : '');
  return { name, fields, rows, files: inputFiles, splits, survey };
}

/** Just these columns, as these types. One that the file lacks is null. */
export async function readSplit(split: Split, fields: readonly Field[]): Promise<Batch> {
  const names = fields.map(({ name }) => name);
  return (await loadTable(split, names)).batch(fields);
}
