/** Opens files of any format, and gives their columns one set of names. */
import { fail } from '../core/errors.ts';
import { fold } from '../core/names.ts';
import { openParquet } from '../parquet/reader.ts';
import type { FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { openArrow } from './ipc/reader.ts';
import { unwrap } from './formats.ts';
import { failOnWidth, MAX_COLUMNS } from './limits.ts';
import type { LocatedFile } from './locate.ts';
import { checkOptions } from './options.ts';
import type { Contents, FoundColumn } from './split.ts';
import { repeatedCells } from './text/cells.ts';
import { classifier, profileCells } from './text/profile.ts';
import { openText, surveyTexts, type TextFile, type TextOptions } from './text/survey.ts';

export interface SurveyedFile extends Omit<Contents, 'columns'> {
  readonly ref: FileRef;
  /** By the names that all the files share. */
  readonly columns: ReadonlyMap<string, FoundColumn>;
}

export interface Survey {
  readonly files: readonly SurveyedFile[];
  /** The names that were already known, then the rest as the files first have them. */
  readonly names: readonly string[];
  readonly options: TextOptions;
}

const NOTHING: Contents = { columns: [], rows: 0, splits: [], inferred: {} };

async function openOne(ref: FileRef, options: TextOptions, job: Job): Promise<Contents | TextFile | undefined> {
  const { file, container } = await unwrap(ref, options.fileFormat, job);
  if (container === undefined) return undefined;
  if (container === 'text') return openText(file, options, job);
  if (container === 'xlsx') {
    const { sheetAsCsv } = await import('./xlsx/sheet.ts');
    const csv = { fileFormat: 'csv', separator: ',', decimalMark: options.decimalMark ?? '.', encoding: 'utf-8' };
    return openText(await sheetAsCsv(file, options, job), { ...options, ...csv }, job);
  }
  const { fields, rows, splits } = container === 'parquet' ? await openParquet(file) : await openArrow(file);
  return { columns: fields.map((stored) => ({ name: stored.name, stored })), rows, splits, inferred: {} };
}

export async function surveyFiles(
  refs: readonly LocatedFile[],
  options: TextOptions,
  job: Job,
  knownNames: readonly string[] = [],
): Promise<Survey> {
  checkOptions(options);
  const opened: (Contents | TextFile | undefined)[] = [];
  for (const ref of refs) opened.push(await openOne(ref, options, job));
  const empty = refs.filter((_, index) => opened[index] === undefined);
  if (refs.length === 0) fail('file', 'no files were given');
  if (empty.length === refs.length) {
    fail('file', 'this file is empty', { place: { file: empty[0].name }, hint: 'check the export that made it' });
  }
  if (empty.length > 0) job.warn(`${empty[0].name}${empty.length > 1 ? ` and ${empty.length - 1} more` : ''}: empty`);
  const texts = opened.filter((file) => file !== undefined && 'layout' in file);
  const surveyed = (await surveyTexts(texts, job)).reverse();
  const names = new Names(knownNames);
  const files = refs.map((ref, index): SurveyedFile => {
    const file = opened[index] ?? NOTHING;
    const contents = 'layout' in file ? (surveyed.pop() as Contents) : file;
    const columns = names.assign([...contents.columns, ...folderColumns(ref, contents, options)]);
    if (names.all.size > MAX_COLUMNS) failOnWidth({ file: ref.name });
    return { ...contents, ref, columns };
  });
  return { files, names: [...names.all], options };
}

function folderColumns(
  { name: file, partition = [] }: LocatedFile,
  contents: Contents,
  options: TextOptions,
): FoundColumn[] {
  return partition
    .filter(([name]) => !contents.columns.some((column) => fold(column.name) === fold(name)))
    .map(([name, constant]) => {
      const profile = profileCells(repeatedCells(constant, 1), classifier(options.timeFormat), file);
      return { name, constant, profile };
    });
}

/** `Amount` in one file is `amount` in another, unless a file has both. */
class Names {
  readonly all: Set<string>;
  private readonly folded: Map<string, string>;

  constructor(known: readonly string[]) {
    this.all = new Set(known);
    this.folded = new Map(known.toReversed().map((name) => [fold(name), name]));
  }

  assign(columns: readonly FoundColumn[]): Map<string, FoundColumn> {
    const own = new Set(columns.map(({ name }) => name));
    const assigned = new Map<string, FoundColumn>();
    for (const column of columns) {
      const alike = this.all.has(column.name) ? undefined : this.folded.get(fold(column.name));
      const name = alike !== undefined && !own.has(alike) && !assigned.has(alike) ? alike : column.name;
      assigned.set(name, column);
      this.all.add(name);
      if (!this.folded.has(fold(name))) this.folded.set(fold(name), name);
    }
    return assigned;
  }
}

/** Fails on the first malformed row of any file. `otherwise` is a way out, besides correcting the row. */
export function checkRows({ files }: Survey, otherwise = ''): void {
  for (const { ref, fault, separator } of files) {
    const fix = separator
      ? 'put quotes around a cell that holds the separator, and double any quote in it'
      : 'correct it';
    if (fault) fail('bad-row', fault.cause, { place: { file: ref.name, line: fault.line }, hint: fix + otherwise });
  }
}
