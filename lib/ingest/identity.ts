/** What an input is: its content, whatever it is called, and the place that it came from. */
import { createHash } from 'node:crypto';
import { realpath } from 'node:fs/promises';
import { isUrl } from '../files/fetch.ts';
import type { LocatedFile } from '../files/locate.ts';
import type { InputRecord } from '../lake/records.ts';
import { fileSize, readRange, type FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { defineTask } from '../runtime/task.ts';

export interface Candidate extends LocatedFile {
  /** What it is known as from one ingest to the next, if that is not its path. */
  readonly known?: string;
}

export type Content = Pick<InputRecord, 'sha256' | 'head' | 'bytes' | 'variant'>;

export interface Identity extends Content {
  /** Null for a pipe, or for rows in memory. */
  readonly place: string | null;
  /** The hashes of those of its starts that may be other inputs. */
  readonly starts: ReadonlySet<string>;
}

const BLOCK = 2 ** 22;
const HEAD_BYTES = 1024;
const [LINE_FEED, RETURN] = [10, 13];

export const shortHash = (data: string | Uint8Array): string =>
  createHash('sha256').update(data).digest('hex').slice(0, 16);
export const namesSheet = (variant: string): boolean =>
  variant !== '' && (JSON.parse(variant) as unknown[])[1] !== null;
export const contentKey = ({ sha256, variant }: Content): string => sha256 + variant;

/** Hashes the file's first `bytes`, and each of its starts of these sizes that ends between two rows. */
export const hashFile = defineTask(
  'hash file',
  async ({ file, bytes, sizes }: { file: FileRef; bytes: number; sizes: readonly number[] }) => {
    const hash = createHash('sha256');
    const starts = new Set<string>();
    let at = 0;
    for (const size of [...sizes, bytes]) {
      for (; at < size; at = Math.min(size, at + BLOCK))
        hash.update(await readRange(file, at, Math.min(BLOCK, size - at)));
      if (size === bytes) break;
      const [before, last, next, after] = await readRange(file, size - 2, 4);
      const endsLine =
        last === LINE_FEED || (before === LINE_FEED && last === 0) || next === LINE_FEED || next === RETURN;
      // Appending to a gzip file starts a new member.
      if (endsLine || (next === 0x1f && after === 0x8b)) starts.add(hash.copy().digest('hex'));
    }
    return { sha256: hash.digest('hex'), starts };
  },
);

export async function placeOf({ name, path, known }: Candidate): Promise<string | null> {
  if (known !== undefined) return known;
  // An address may hold a password or a token, which has no place in the catalog.
  if (isUrl(name)) return `${name.replace(/\/\/[^/]*@/, '//').replace(/[?#].*/s, '')}#${shortHash(name)}`;
  return name === path ? realpath(path) : null;
}

/** Each file is compared with the `known` contents, and with the other files. */
export async function identify(
  files: readonly Candidate[],
  known: readonly Content[],
  sheet: string | undefined,
  job: Job,
): Promise<Identity[]> {
  const glanced = [];
  for (const file of files) {
    const [bytes, place] = [await fileSize(file), await placeOf(file)];
    const variant = file.partition || sheet !== undefined ? JSON.stringify([file.partition ?? [], sheet]) : '';
    const head = bytes < HEAD_BYTES ? '' : shortHash(await readRange(file, 0, HEAD_BYTES));
    glanced.push({ bytes, head, variant, place: place !== null && sheet !== undefined ? `${place}#${sheet}` : place });
  }
  const sizes = new Map<string, Set<number>>();
  for (const { head, bytes } of [...known, ...glanced])
    sizes.set(head, (sizes.get(head) ?? new Set<number>()).add(bytes));
  const requests = glanced.map(({ head, bytes }, index) => {
    const shorter = [...new Set(['', head])].flatMap((start) => [...(sizes.get(start) ?? [])]);
    return {
      file: files[index],
      bytes,
      sizes: shorter.filter((size) => size > 2 && size < bytes).sort((a, b) => a - b),
    };
  });
  const hashes = await job.map('checking files', hashFile, requests);
  return glanced.map((facts, index) => ({ ...facts, ...hashes[index] }));
}
