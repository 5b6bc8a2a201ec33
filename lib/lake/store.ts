/** Where a lake's bytes live. Objects are written once, whole, and never changed. */
import { randomUUID } from 'node:crypto';
import { link, mkdir, open, readdir, readFile, rm, rmdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fail, systemCode } from '../core/errors.ts';
import { failOnPath, type FileRef } from '../runtime/file.ts';

export interface StoredObject {
  readonly key: string;
  readonly bytes: number;
  /** Milliseconds since 1970. */
  readonly modified: number;
}

/** Keys are paths with forward slashes. */
export interface ObjectStore {
  /** What `openStore` takes to open the same store on another thread. */
  readonly location: string;
  get(key: string): Promise<Uint8Array | undefined>;
  /** Atomic and, unless told otherwise, durable. Gives false, and changes nothing, if the key exists. */
  create(key: string, bytes: Uint8Array, options?: { readonly durable: boolean }): Promise<boolean>;
  /** The keys under a folder, at any depth. */
  keys(folder: string): Promise<string[]>;
  describe(key: string): Promise<StoredObject | undefined>;
  /** A key that does not exist is no error. */
  remove(key: string): Promise<void>;
  /** For ranged reads. */
  file(key: string): FileRef;
}

export function openStore(location: string): ObjectStore {
  if (location === '' || /^[a-z][a-z\d]+:\/\//i.test(location)) {
    fail('option', `a lake must be a folder on this machine, not '${location}'`, { hint: 'give --lake a path' });
  }
  return new DiskStore(location);
}

/** An object that is still being written has this at the end of its name. */
export const PARTIAL = '.partial';

class DiskStore implements ObjectStore {
  constructor(readonly location: string) {}

  get(key: string): Promise<Uint8Array | undefined> {
    return this.unlessMissing(key, readFile(this.path(key)));
  }

  async create(key: string, bytes: Uint8Array, { durable } = { durable: true }): Promise<boolean> {
    const path = this.path(key);
    const partial = `${path}.${randomUUID()}${PARTIAL}`;
    try {
      const made = await this.writeNew(partial, bytes, durable);
      // Unlike a rename, a link fails if the name is taken.
      await link(partial, path);
      if (!durable) return true;
      for (let folder = dirname(path); ; folder = dirname(folder)) {
        await syncFolder(folder);
        if (made === undefined || folder.length < made.length || folder === dirname(folder)) return true;
      }
    } catch (error) {
      if (systemCode(error) === 'EEXIST' && (error as NodeJS.ErrnoException).syscall === 'link') return false;
      return failOnPath(dirname(path), error, 'give --lake a folder that you can write to');
    } finally {
      await rm(partial, { force: true }).catch(() => undefined);
    }
  }

  async keys(folder: string): Promise<string[]> {
    const entries = (await this.unlessMissing(folder, readdir(this.path(folder), { withFileTypes: true }))) ?? [];
    const keys: string[] = [];
    for (const entry of entries) {
      const key = `${folder}/${entry.name}`;
      for (const found of entry.isDirectory() ? await this.keys(key) : [key]) keys.push(found);
    }
    return keys;
  }

  async describe(key: string): Promise<StoredObject | undefined> {
    const found = await this.unlessMissing(key, stat(this.path(key)));
    return found && { key, bytes: found.size, modified: found.mtimeMs };
  }

  async remove(key: string): Promise<void> {
    await rm(this.path(key), { force: true });
    // This fails, as it should, while the folder holds anything else.
    await rmdir(dirname(this.path(key))).catch(() => undefined);
  }

  file(key: string): FileRef {
    return { name: this.path(key), path: this.path(key) };
  }

  private path(key: string): string {
    return join(this.location, key);
  }

  /** Gives the topmost folder that it had to make, if any. */
  private async writeNew(path: string, bytes: Uint8Array, durable: boolean, tries = 3): Promise<string | undefined> {
    const made = await mkdir(dirname(path), { recursive: true });
    let file;
    try {
      file = await open(path, 'wx');
    } catch (error) {
      // Another process may have just removed the folder for being empty.
      if (systemCode(error) === 'ENOENT' && tries > 1) return this.writeNew(path, bytes, durable, tries - 1);
      throw error;
    }
    try {
      await file.writeFile(bytes);
      if (durable) await file.sync();
    } finally {
      await file.close();
    }
    return made;
  }

  private unlessMissing<Result>(key: string, result: Promise<Result>): Promise<Result | undefined> {
    return result.catch((error: unknown) =>
      systemCode(error) === 'ENOENT' ? undefined : failOnPath(this.path(key), error, 'check --lake'),
    );
  }
}

async function syncFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and needs no such step.
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}
