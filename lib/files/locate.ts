/** From what a user names (a file, a folder, a glob, a URL or `-`) to files on this disk. */
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { fail } from '../core/errors.ts';
import { nearest } from '../core/names.ts';
import { compareText } from '../core/values.ts';
import { failOnPath, type FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { download, isUrl, spool } from './fetch.ts';
import { DATA_EXTENSION, withoutCompression } from './formats.ts';
import { expandGlob, isGlob, isHidden } from './glob.ts';

export interface LocatedFile extends FileRef {
  /** The columns that Hive-style `key=value` folders above the file give to its rows. */
  readonly partition?: readonly (readonly [column: string, value: string])[];
}

/** Files come in the order of the locations, and by name within each. A file that is named twice comes once. */
export async function locate(locations: readonly string[], job: Job): Promise<LocatedFile[]> {
  const files = new Map<string, LocatedFile>();
  for (const location of new Set(locations)) {
    for (const file of await locateOne(location, job)) {
      const identity = await realpath(file.path).catch((error: unknown) => failOnPath(file.name, error));
      if (!files.has(identity)) files.set(identity, file);
    }
  }
  return [...files.values()];
}

/** What a source is called if the user does not say: a file's stem, or the name of a folder. */
export function sourceNameOf(location: string): string {
  if (location === '-') return 'stdin';
  const path = isUrl(location) ? percentDecoded(location.replace(/[?#].*/s, '')) : location;
  const parts = path.split(/[\\/]/).filter((part) => !/^\.{0,2}$|^[^=]+=/.test(part));
  const stems = parts.map((part) =>
    withoutCompression(part)
      .replace(/(?<=.)\.[a-z*][a-z\d]{0,7}$/i, '')
      .replace(/[-_. ]*[*?{].*/s, ''),
  );
  return stems.findLast((stem) => stem !== '') ?? 'events';
}

async function locateOne(location: string, job: Job): Promise<LocatedFile[]> {
  if (location === '-') return [await spool('standard input', process.stdin, job)];
  if (isUrl(location)) return [await download(location, job)];
  if (/^[a-z][a-z\d+]+:\/\//i.test(location)) {
    fail('file', 'only http and https addresses can be read', { place: { file: location }, hint: 'download it first' });
  }
  const found = await stat(location).catch(async (error: unknown) =>
    isGlob(location) ? undefined : failOnPath(location, error, await nearMiss(location)),
  );
  if (found?.isFile()) return [withPartition(location)];
  if (found && !found.isDirectory()) {
    // A pipe, such as the shell's <(…), can be read only once.
    const { createReadStream } = await import('node:fs');
    return [await spool(location, createReadStream(location), job)];
  }
  const paths: string[] = [];
  for (const path of found ? [location] : await expandGlob(location)) {
    if (found ?? (await isFolder(path))) await walk(path, paths, new Set(), job);
    else paths.push(path);
  }
  if (paths.length === 0) {
    const cause = found ? 'this folder holds no data files' : 'no such file, and no file matches it as a pattern';
    fail('file', cause, { place: { file: location }, hint: 'check the path' });
  }
  return paths.sort(compareText).map(withPartition);
}

const isFolder = async (path: string): Promise<boolean> =>
  (await stat(path).catch((error: unknown) => failOnPath(path, error))).isDirectory();

/** Hive and Athena write their files with no extension. */
const isData = (name: string): boolean =>
  !/^(readme|licen[cs]e|notice)\b/i.test(name) &&
  (DATA_EXTENSION.test(withoutCompression(name)) || !withoutCompression(name).includes('.'));

async function walk(folder: string, paths: string[], above: ReadonlySet<string>, job: Job): Promise<void> {
  const identity = await realpath(folder);
  if (above.has(identity)) return;
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => failOnPath(folder, error));
  if (entries.some(({ name }) => name === '_delta_log')) {
    fail('file', 'this is a Delta table, whose folder also holds rows that were deleted', {
      place: { file: folder },
      hint: 'export the table to Parquet',
    });
  }
  const skipped: string[] = [];
  for (const entry of entries.filter(({ name }) => !isHidden(name))) {
    const path = join(folder, entry.name);
    if (entry.isDirectory() || (entry.isSymbolicLink() && (await isFolder(path)))) {
      await walk(path, paths, new Set([...above, identity]), job);
    } else {
      (isData(entry.name) && !entry.isFIFO() ? paths : skipped).push(path);
    }
  }
  if (skipped.length === 0) return;
  const others = skipped.length > 1 ? ` and ${skipped.length - 1} more` : '';
  job.note(`${skipped[0]}${others}: left out, as not named like a data file`);
}

function withPartition(path: string): LocatedFile {
  const partition = new Map<string, string>();
  for (const folder of path.split(/[\\/]/).slice(0, -1)) {
    const match = /^([^=]+)=(.*)$/s.exec(folder);
    if (!match) continue;
    partition.set(percentDecoded(match[1]), match[2] === '__HIVE_DEFAULT_PARTITION__' ? '' : percentDecoded(match[2]));
  }
  return { name: path, path, ...(partition.size > 0 && { partition: [...partition] }) };
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

async function nearMiss(path: string): Promise<string | undefined> {
  const folder = path.replace(/[^\\/]*$/, '');
  const match = nearest(path.slice(folder.length), await readdir(folder || '.').catch(() => []));
  return match && `did you mean ${folder}${match}?`;
}
