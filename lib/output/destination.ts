/** Where a result's bytes go. Whichever it is, it gets the whole result or nothing. */
import {
  closeSync,
  createReadStream,
  createWriteStream,
  fchmodSync,
  openSync,
  realpathSync,
  renameSync,
  statSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { fail } from '../core/errors.ts';
import { failOnPath, type FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';

export interface Destination {
  write(chunks: readonly Uint8Array[]): void;
  commit(): Promise<void>;
  /** Call it in every case. */
  close(): void;
}

class FileWriter {
  private file: number | undefined;

  constructor(
    readonly path: string,
    mode?: number,
  ) {
    this.file = openSync(path, 'wx');
    if (mode !== undefined) fchmodSync(this.file, mode);
  }

  write(chunks: readonly Uint8Array[]): void {
    for (const chunk of chunks) {
      for (let done = 0; done < chunk.length;) done += writeSync(this.file as number, chunk, done);
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }
}

const HINT = 'give --out a file in a folder that exists and that you can write to';

/** It is opened before the work starts, so that a bad path costs no time. */
export function fileDestination(path: string, inputs: readonly FileRef[], job: Job): Destination {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory() || /[\\/]$/.test(path))
      fail('file', 'this is a folder, not a file', { place: { file: path }, hint: HINT });
    if (existing && !existing.isFile()) return streamDestination(() => createWriteStream(path), true, job);
    const target = existing ? realpathSync(path) : path;
    if (existing && inputs.some((input) => realpathSync(input.path) === target)) {
      fail('option', 'the result would overwrite one of its inputs', {
        place: { file: path },
        hint: 'give --out another name',
      });
    }
    const name = `.${basename(target).slice(0, 50)}.${process.pid}-${Math.random().toString(36).slice(2)}.partial`;
    const writer = new FileWriter(job.removeAtEnd(join(dirname(target), name)), existing && existing.mode & 0o777);
    const commit = (): Promise<void> => {
      writer.close();
      renameSync(writer.path, target);
      return Promise.resolve();
    };
    return { write: (chunks) => writer.write(chunks), commit, close: () => writer.close() };
  } catch (error) {
    return failOnPath(path, error, HINT);
  }
}

const MOST_BYTES_HELD = 2 ** 24;

/** A stream cannot take bytes back, so they wait in memory, or in a temporary file, until all are ready. */
export function streamDestination(open: () => Writable, end: boolean, job: Job): Destination {
  let held: Uint8Array[] = [];
  let overflow: FileWriter | undefined;
  return {
    write(chunks) {
      held = [...held, ...chunks];
      if (!overflow && held.reduce((total, chunk) => total + chunk.length, 0) <= MOST_BYTES_HELD) return;
      (overflow ??= new FileWriter(job.temporaryPath())).write(held.splice(0));
    },
    commit: () =>
      pipeline(overflow ? createReadStream(overflow.path, { highWaterMark: 2 ** 20 }) : held, open(), { end }),
    close: () => overflow?.close(),
  };
}
