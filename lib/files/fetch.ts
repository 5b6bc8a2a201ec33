/** Copies streams to temporary files, since a file is read more than once and out of order. */
import { open } from 'node:fs/promises';
import { fail, systemCode } from '../core/errors.ts';
import { failOnPath, type FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';

export const isUrl = (location: string): boolean => /^https?:\/\//i.test(location);

export type Chunks = AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

export async function spool(name: string, chunks: Chunks, job: Job): Promise<FileRef> {
  const path = job.temporaryPath();
  const handle = await open(path, 'w');
  try {
    for await (const chunk of chunks) await handle.writeFile(chunk);
  } catch (error) {
    failOnPath(name, error);
  } finally {
    await handle.close();
  }
  return { name, path };
}

export async function download(url: string, job: Job): Promise<FileRef> {
  // A query or a user name may hold a secret, which must stay out of messages and of the catalog.
  const name = url.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//');
  const refuse = (cause: string): never =>
    fail('file', `cannot download this: ${cause}`, { place: { file: name }, hint: 'check the address' });
  const failOnNetwork = (error: unknown): never => {
    const cause = error instanceof Error ? error.cause : undefined;
    return refuse(cause instanceof Error ? cause.message || (systemCode(cause) ?? '') : 'the address is not valid');
  };
  const response = await fetch(url).catch(failOnNetwork);
  if (!response.ok) {
    await response.body?.cancel();
    refuse(`the server answered ${response.status} ${response.statusText}`.trim());
  }
  async function* body(): AsyncGenerator<Uint8Array> {
    try {
      yield* (response.body ?? []) as unknown as AsyncIterable<Uint8Array>;
    } catch (error) {
      failOnNetwork(error);
    }
  }
  return spool(name, body(), job);
}
