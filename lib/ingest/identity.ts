/** An input is known by its content: a copy adds nothing, and a file that has only grown adds its new rows. */
import { createHash } from 'node:crypto';
import { realpath } from 'node:fs/promises';
import { fail } from '../core/errors.ts';
import { isUrl } from '../files/fetch.ts';
import type { LocatedFile } from '../files/locate.ts';
import type { Identified } from '../lake/catalog.ts';
import type { InputRecord } from '../lake/records.ts';
import { fileSize, readRange, type FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { defineTask } from '../runtime/task.ts';

export type Identity = Pick<InputRecord, 'path' | 'sha256' | 'bytes' | 'partition'>;

export interface Candidate extends LocatedFile {
  /** What it is known as from one ingest to the next, if that is not its path. */
  readonly known?: string;
}

export interface Admitted {
  readonly file: LocatedFile;
  readonly identity: Identity;
  /** The earlier content that it starts with, whose rows it must not add again. */
  readonly extends?: Identity;
}

export interface Admission {
  readonly admitted: readonly Admitted[];
  readonly repeated: readonly LocatedFile[];
  readonly replaced: readonly Identified<'input'>[];
}

/** What to do with other content at a path that is known. */
export type OnChange = 'refuse' | 'replace' | 'append';

const BLOCK = 2 ** 22;
const [LINE_FEED, RETURN] = [10, 13];

/** Hashes the file, and each of its starts of these sizes that ends between two rows. */
export const hashFile = defineTask(
  'hash file',
  async ({ file, sizes }: { file: FileRef; sizes: readonly number[] }) => {
    const hash = createHash('sha256');
    const starts = new Set<string>();
    const bytes = await fileSize(file);
    let at = 0;
    for (const size of [...sizes.filter((size) => size > 2 && size < bytes), bytes]) {
      for (; at < size; at = Math.min(size, at + BLOCK))
        hash.update(await readRange(file, at, Math.min(BLOCK, size - at)));
      if (size === bytes) break;
      const [before, last, next, after] = await readRange(file, size - 2, 4);
      const endsLine =
        last === LINE_FEED || (before === LINE_FEED && last === 0) || next === LINE_FEED || next === RETURN;
      // Appending to a gzip file starts a new member.
      if (endsLine || (next === 0x1f && after === 0x8b)) starts.add(hash.copy().digest('hex'));
    }
    return { sha256: hash.digest('hex'), bytes, starts };
  },
);

export const sameContent = (a: Identity, b: Identity): boolean => a.sha256 === b.sha256 && a.partition === b.partition;

async function pathOf({ name, path, known }: Candidate): Promise<string | null> {
  // An address may hold a password or a token, which has no place in the catalog.
  if (isUrl(name))
    return `${name.replace(/\/\/[^/]*@/, '//').replace(/[?#].*/s, '')}#${createHash('sha256').update(name).digest('hex').slice(0, 12)}`;
  return known ?? (name === path ? realpath(path) : null);
}

export async function admit(
  files: readonly Candidate[],
  inputs: readonly Identified<'input'>[],
  onChange: OnChange,
  job: Job,
): Promise<Admission> {
  const paths = await Promise.all(files.map(pathOf));
  // Only a file at a known place counts as grown; a pipe has no place, so there any earlier pipe will do.
  const earlier = paths.map((path) => inputs.filter((input) => input.path === path));
  const requests = files.map((file, index) => ({
    file,
    sizes: earlier[index].map(({ bytes }) => bytes).sort((a, b) => a - b),
  }));
  const hashes = await job.map('checking files', hashFile, requests);
  const identities = files.map((file, index): Identity => {
    const { sha256, bytes } = hashes[index];
    return { path: paths[index], sha256, bytes, partition: file.partition ? JSON.stringify(file.partition) : '' };
  });
  const bases = earlier.map((records, index) => records.findLast(({ sha256 }) => hashes[index].starts.has(sha256)));
  const changed = (index: number): boolean => {
    const latest = earlier[index].at(-1);
    return (
      paths[index] !== null &&
      latest !== undefined &&
      !sameContent(latest, identities[index]) &&
      bases[index] !== latest
    );
  };
  const replaced = onChange === 'replace' ? earlier.flatMap((records, index) => (changed(index) ? records : [])) : [];
  const contents = new Set(
    inputs.filter((input) => !replaced.includes(input)).map(({ sha256, partition }) => sha256 + partition),
  );
  const [admitted, repeated]: [Admitted[], LocatedFile[]] = [[], []];
  files.forEach((file, index) => {
    const identity = identities[index];
    if (contents.has(identity.sha256 + identity.partition)) return void repeated.push(file);
    if (changed(index) && onChange === 'refuse') {
      fail('conflict', 'this was ingested before, and its content has changed by more than new rows at its end', {
        place: { file: file.name },
        hint: 'give --replace to put its rows in place of the old ones, or --append to keep both',
      });
    }
    contents.add(identity.sha256 + identity.partition);
    admitted.push({ file, identity, extends: changed(index) && onChange === 'replace' ? undefined : bases[index] });
  });
  return { admitted, repeated, replaced };
}
