import { closeSync, openSync, readSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { fail, systemCode } from '../core/errors.ts';

export interface FileRef {
  /** As the user gave it, and as messages show it. */
  readonly name: string;
  readonly path: string;
  /** For a file of the lake: the CRC-32 of its Parquet footer. */
  readonly checksum?: number;
}

const CAUSES = new Map([
  ['ENOENT', 'no such file or folder'],
  ['ENOTDIR', 'part of this path is a file, not a folder'],
  ['EISDIR', 'this is a folder, not a file'],
  ['EACCES', 'permission denied'],
  ['EPERM', 'permission denied'],
  ['EROFS', 'the file system is read-only'],
  ['ENAMETOOLONG', 'the name is too long'],
  ['ELOOP', 'too many symbolic links'],
]);

/** Turns a failure that the user's choice of path caused into their error. Rethrows any other. */
export function failOnPath(name: string, error: unknown, hint = 'check the path'): never {
  const cause = CAUSES.get(systemCode(error) ?? '');
  if (cause === undefined) throw error;
  return fail('file', cause, { place: { file: name }, hint });
}

export async function fileSize(file: FileRef): Promise<number> {
  return (await stat(file.path).catch((error: unknown) => failOnPath(file.name, error))).size;
}

/** Fewer bytes than asked for only at the end of the file. */
export function readRange(file: FileRef, offset: number, length: number): Promise<Uint8Array> {
  // Every thread is busy with a task of its own, so a read that waited for a helper thread would only wait longer.
  return new Promise((resolve) => resolve(readNow(file, offset, length)));
}

function readNow(file: FileRef, offset: number, length: number): Uint8Array {
  let handle: number | undefined;
  try {
    handle = openSync(file.path, 'r');
    // The spare bytes let a decoder read whole words up to the end, with no copy.
    const buffer = Buffer.allocUnsafeSlow(length + 16);
    let filled = 0;
    for (let read = 1; filled < length && read > 0; filled += read) {
      read = readSync(handle, buffer, filled, length - filled, offset + filled);
    }
    return new Uint8Array(buffer.buffer, 0, filled);
  } catch (error) {
    return failOnPath(file.name, error);
  } finally {
    if (handle !== undefined) closeSync(handle);
  }
}
