/** Writes files to a scratch folder, and reads them back as plain rows. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';
import type { Batch } from '../../lib/core/column.ts';
import { HindcastError } from '../../lib/core/errors.ts';
import { formatTime } from '../../lib/core/time.ts';
import { typeName, type Field } from '../../lib/core/types.ts';
import { valuesOf } from '../../lib/core/values.ts';
import { openEvents, readEvents, type Remembered, type Roles } from '../../lib/files/events.ts';
import { openInput, readSplit } from '../../lib/files/input.ts';
import { locate } from '../../lib/files/locate.ts';
import { chooseSpineTime, readSpine, type Spine } from '../../lib/files/spine.ts';
import type { TextOptions } from '../../lib/files/text/survey.ts';
import { Job } from '../../lib/runtime/job.ts';

const root = mkdtempSync(join(tmpdir(), 'hindcast-files-'));
afterAll(() => rmSync(root, { recursive: true, force: true }));
let folders = 0;

export function scratch(name = ''): string {
  const path = join(root, String(folders++));
  mkdirSync(path);
  return join(path, name);
}

/** Gives the folder that holds the files. */
export function writeFolder(files: Record<string, string | Uint8Array>): string {
  const folder = scratch();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const write = (name: string, content: string | Uint8Array): string =>
  join(writeFolder({ [name]: content }), name);

export async function withJob<Result>(use: (job: Job) => Promise<Result>): Promise<Result> {
  const job = new Job({ threads: 1 });
  try {
    return await use(job);
  } finally {
    await job.close();
  }
}

/** Times are spelled out, so that a test can be read. */
export function rowsOf(batch: Batch): unknown[][] {
  const columns = [...batch.columns.values()].map((column) =>
    valuesOf(column).map((value) =>
      column.type.kind === 'time' && value !== null ? formatTime(value as number) : value,
    ),
  );
  return Array.from({ length: batch.length }, (_, row) => columns.map((values) => values[row]));
}

export interface Read {
  readonly fields: Field[];
  readonly types: Record<string, string>;
  readonly rows: unknown[][];
  readonly said: string;
}

const described = (fields: Field[], rows: unknown[][], job: Job): Read => ({
  fields,
  types: Object.fromEntries(fields.map(({ name, type }) => [name, typeName(type)])),
  rows,
  said: job.messages.map(({ text }) => text).join('\n'),
});

export function read(location: string, options: TextOptions = {}): Promise<Read> {
  return withJob(async (job) => {
    const { fields, splits } = await openInput(await locate([location], job), options, job);
    const batches = await Promise.all(splits.map((split) => readSplit(structuredClone(split), fields)));
    return described(fields, batches.flatMap(rowsOf), job);
  });
}

export interface ReadEvents extends Read {
  readonly entity: string[];
  readonly time: string;
  readonly keys: unknown[];
  readonly times: string[];
  readonly known: number[];
  readonly rejected: Record<string, unknown>[];
  readonly remembered: Remembered;
}

export function events(
  location: string,
  roles: Roles = {},
  options: TextOptions & { skipBadRows?: boolean } = {},
  known?: Remembered,
): Promise<ReadEvents> {
  return withJob(async (job) => {
    const opened = await openEvents('e', await locate([location], job), roles, options, job, known);
    const parts = [];
    for (const split of opened.splits) parts.push(await readEvents(structuredClone(split), opened.fields));
    return {
      ...described(
        opened.fields,
        parts.flatMap(({ batch }) => rowsOf(batch)),
        job,
      ),
      entity: opened.entity,
      time: opened.time,
      keys: parts.flatMap(({ key }) => valuesOf(key)),
      times: parts.flatMap(({ time }) => [...time].map(formatTime)),
      known: parts.flatMap(({ known }) => [...(known ?? [])]),
      rejected: parts.flatMap(({ rejected }) => rejected.lines.map((line) => JSON.parse(line))),
      remembered: JSON.parse(JSON.stringify(opened.remembered)),
    };
  });
}

export function spine(
  location: string,
  wanted?: string,
  options: TextOptions = {},
  sourceTimes: string[] = [],
): Promise<Read & { spine: Spine; times: unknown[] }> {
  return withJob(async (job) => {
    const input = await openInput(await locate([location], job), options, job);
    const chosen = await chooseSpineTime(input, wanted, sourceTimes, options, job);
    const parts = [];
    for (const split of chosen.splits) parts.push(await readSpine(structuredClone(split), chosen.fields));
    const times = parts.flatMap(({ time }) => rowsOf({ length: time.length, columns: new Map([['', time]]) }).flat());
    return {
      ...described(
        chosen.fields,
        parts.flatMap(({ batch }) => rowsOf(batch)),
        job,
      ),
      spine: chosen,
      times,
    };
  });
}

/** The message of the user's error that must follow. Any other outcome fails the test. */
export async function refusal(attempt: Promise<unknown>): Promise<string> {
  try {
    await attempt;
  } catch (error) {
    if (error instanceof HindcastError) return error.message;
    throw error;
  }
  throw new Error('the input was accepted');
}

/** Numbers in [0, 1) that depend only on the seed. */
export function seeded(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export const sample = (name: string): string => fileURLToPath(new URL(`samples/${name}`, import.meta.url));
