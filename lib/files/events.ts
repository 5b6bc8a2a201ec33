/** Files as events: rows that each have an entity and a time. */
import { writeFile } from 'node:fs/promises';
import { flaggedRows, type Batch, type NumberColumn, type TextColumn } from '../core/column.ts';
import { keyColumn, mayEndInPointZero } from '../core/keys.ts';
import { distinct, take, takeFloats, takeRows } from '../core/reshape.ts';
import { NULL, TIME, type Field } from '../core/types.ts';
import { failOnPath, type FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { surveyInput } from './input.ts';
import type { ReadOptions } from './options.ts';
import { checkPlain, columnNamed, inferEntity, inferTime, profileTimes, warnOfAccents, type Role } from './roles.ts';
import { settle, type InputFile, type Remembered } from './schema.ts';
import type { Split } from './split.ts';
import { checkRows, type Survey } from './survey.ts';
import { loadTable, withoutNaN, type Table } from './table.ts';
import type { Parsed } from './text/parse.ts';
import type { TextOptions } from './text/survey.ts';
import { asDoubles, timeProblem, unusableTimes } from './times/clock.ts';

export type { Remembered };

export interface Roles {
  /** An empty list gives every event the same key. */
  readonly entity?: readonly string[];
  readonly time?: string;
  readonly subsort?: string;
  readonly knownAt?: string;
}

export interface EventSplit extends Split {
  readonly entity: readonly string[];
  readonly time: string;
  readonly knownAt: string | null;
  readonly skipBadRows: boolean;
}

export interface EventFiles {
  readonly fields: Field[];
  readonly entity: string[];
  readonly time: string;
  readonly subsort: string | null;
  readonly knownAt: string | null;
  readonly inferred: ReadOptions;
  readonly remembered: Remembered;
  /** Bad rows are counted too, since they are found only as splits are read. */
  readonly rows: number;
  readonly files: InputFile[];
  readonly splits: EventSplit[];
}

export interface Events {
  readonly batch: Batch;
  readonly key: TextColumn;
  readonly time: Float64Array;
  /** NaN for an event that never became known. */
  readonly known?: Float64Array;
  /** The rows of the split that were kept, or null if all were. */
  readonly rows: Int32Array | null;
  /** Each line is a JSON object: the file, the line or row, the problem, and the row's text. */
  readonly rejected: { readonly count: number; readonly lines: string[] };
}

const OR_SKIP = '; or give --skip-bad-rows to leave such rows out';

export async function openEvents(
  source: string,
  files: readonly FileRef[],
  roles: Roles,
  options: TextOptions & { readonly skipBadRows?: boolean },
  job: Job,
  known?: Remembered,
): Promise<EventFiles> {
  const { skipBadRows = false } = options;
  const survey = await surveyInput(files, options, job, known);
  const role = (what: string): Role => ({ owner: source, what, flag: `--${what.replace(' time', '')}` });
  const find = (name: string | undefined, what: string): string | null =>
    name === undefined ? null : columnNamed(survey, name, role(what));
  const named = roles.entity?.map((name) => columnNamed(survey, name, role('entity')));
  const [subsort, knownAt] = [find(roles.subsort, 'subsort'), find(roles.knownAt, 'known-at time')];
  const taken = [...(named ?? []), subsort, knownAt].filter((name) => name !== null);
  if (!skipBadRows) checkRows(survey, OR_SKIP);
  const time = columnNamed(survey, roles.time ?? (await inferTime(survey, taken, role('time'), job)), role('time'));
  const times = knownAt === null ? [time] : [time, knownAt];
  await profileTimes(survey, times, job);
  // Until the entity is chosen, any column may be one, so none may fail for a conflict that an entity is allowed.
  const provisional = (): Field[] => settle(survey, { known, times, entity: survey.names, provisional: true }).fields;
  const entity = named ?? [
    columnNamed(survey, inferEntity(provisional(), [time, ...taken], role('entity'), job), role('entity')),
  ];
  // Their profiles say whether the floats are all whole.
  await profileTimes(survey, mixedFloats(survey, entity, known), job);

  const { fields, remembered, rows, notes, warnings, ...schema } = settle(survey, { known, times, entity });
  checkPlain(fields, entity, role('entity'));
  checkPlain(fields, subsort === null ? [] : [subsort], role('subsort'));
  warnOfAccents(survey, entity, job);
  for (const note of notes) job.note(note);
  for (const warning of warnings) job.warn(`in ${source}, ${warning}`);
  const splits = schema.splits.map((split) => ({ ...split, entity, time, knownAt, skipBadRows }));
  const { inferred } = remembered;
  return { fields, entity, time, subsort, knownAt, inferred, remembered, rows, files: schema.files, splits };
}

export async function readEvents(split: EventSplit, fields: readonly Field[]): Promise<Events> {
  const { entity, knownAt, rows: length } = split;
  const names = [...fields.map(({ name }) => name), ...entity, split.time, ...(knownAt === null ? [] : [knownAt])];
  const table = await loadTable(split, names);
  // Keys come from the file's own type, which may hold digits that the type of the whole source would round away.
  const parts = entity
    .map((name) => table.parse(name, split.columns.get(name)?.type ?? NULL))
    .map((part) => ({ ...part, column: withoutNaN(part.column) }));
  const key = keyOf(parts, length);
  const { column, unreadable } = table.parse(split.time, TIME);
  const time = asDoubles(column);
  const known = knownAt === null ? undefined : table.parse(knownAt, TIME);
  const bad = [...table.faults.keys(), ...unusableTimes(time, unreadable), ...(known?.unreadable ?? [])];
  const knownTimes = known && withNaN(asDoubles(known.column));
  if (bad.length === 0 && !key.valid?.includes(0) && !time.valid?.includes(0)) {
    const rejected = { count: 0, lines: [] };
    return { batch: table.batch(fields), key, time: time.values, known: knownTimes, rows: null, rejected };
  }

  const kept = new Uint8Array(length).map((_, row) => (key.valid?.[row] ?? 1) & (time.valid?.[row] ?? 1));
  for (const row of bad) kept[row] = 0;
  const problem = (row: number): { cause: string; fix: string } => {
    const fault = table.faults.get(row);
    if (fault !== undefined) return { cause: fault, fix: 'correct it' };
    const missing = entity.find((_, part) => parts[part].column.valid?.[row] === 0);
    if (missing !== undefined) return { cause: `${missing} is missing, so the row has no entity`, fix: 'fill it in' };
    const usable = time.valid?.[row] !== 0 && known?.column.valid?.[row] === 0 && table.text(knownAt ?? '', row) !== '';
    return timeProblem(table, usable ? (knownAt as string) : split.time, row);
  };
  if (!split.skipBadRows) {
    const { cause, fix } = problem(kept.indexOf(0));
    table.failAt(kept.indexOf(0), cause, fix + OR_SKIP);
  }
  const rows = flaggedRows(kept);
  const lines = await rejectedLines(table, [...flaggedRows(kept.map((flag) => 1 - flag))], (row) => problem(row).cause);
  return {
    batch: takeRows(table.batch(fields, kept), rows),
    key: distinct(take(key, rows) as TextColumn),
    time: takeFloats(time.values, rows),
    known: knownTimes && takeFloats(knownTimes, rows),
    rows,
    rejected: { count: lines.length, lines },
  };
}

/** Entity columns that one file stores as floats, and another file or the source as something else. */
function mixedFloats({ files }: Survey, entity: readonly string[], known?: Remembered): string[] {
  return entity.filter((name) => {
    const held = known?.fields.filter((field) => field.name === name) ?? [];
    const fields = [...held, ...files.flatMap(({ columns }) => (columns.has(name) ? [columns.get(name)?.stored] : []))];
    const floats = fields.filter((field) => field?.type.kind === 'float').length;
    return floats > 0 && floats < fields.length;
  });
}

function keyOf(parts: readonly Parsed[], length: number): TextColumn {
  const columns = parts.map(({ column }) => column);
  const [only] = columns;
  const ready =
    parts.length === 1 && parts[0].interned && only.layout === 'text' && !mayEndInPointZero(only.dictionary);
  return ready ? only : keyColumn(columns, length);
}

const withNaN = ({ values, valid }: NumberColumn): Float64Array =>
  valid ? values.map((value, row) => (valid[row] === 0 ? NaN : value)) : values;

async function rejectedLines(table: Table, rows: number[], problem: (row: number) => string): Promise<string[]> {
  const texts = await table.originals(rows);
  return rows.map((row, index) =>
    JSON.stringify({ ...table.position(row), problem: problem(row), text: texts[index] }),
  );
}

/** Writes rejected rows as JSON Lines. */
export async function saveRejected(lines: readonly string[], path: string): Promise<void> {
  function* blocks(): Generator<string> {
    for (let at = 0; at < lines.length; at += 4096) yield `${lines.slice(at, at + 4096).join('\n')}\n`;
  }
  await writeFile(path, blocks()).catch((error: unknown) => failOnPath(path, error));
}
