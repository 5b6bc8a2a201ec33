/** Removes the files that no kept version names. */
import { fail } from '../core/errors.ts';
import { put } from './catalog.ts';
import type { Project } from './project.ts';
import { PARTIAL, type StoredObject } from './store.ts';

export interface Vacuuming {
  /** How many of the latest versions stay readable. */
  readonly keep: number;
  /** Milliseconds. A younger file may be in use by an ingest or a query that is still running, and is spared. */
  readonly grace: number;
}

export interface Vacuumed {
  readonly version: number;
  /** The earliest version that can still be read. */
  readonly oldest: number;
  readonly files: number;
  readonly bytes: number;
}

/**
 * Files are listed first and removed last, with a commit in between. A writer whose files were listed either committed
 * before that, and they are kept, or finds its parts among the `swept` when it tries to, and starts again.
 */
export async function vacuum(project: Project, { keep, grace }: Vacuuming): Promise<Vacuumed> {
  const { store } = project;
  const keys = await store.keys(project.address.project);
  const cutoff = Date.now() - grace;
  const candidates = keys.filter((key) => key.startsWith(project.key('timelines/')) || key.endsWith(PARTIAL));
  for (;;) {
    const seen = await project.latest();
    if (seen.version === 0 && keys.some((key) => key.endsWith('.parquet'))) {
      fail('damaged', 'this project has data files but no catalog, so nothing was removed', {
        place: { file: store.file(project.key('catalog')).name },
        hint: "restore the catalog; or, if the project's first ingest was killed, run that again",
      });
    }
    const before = seen.retention();
    const oldest = Math.max(before.oldest, seen.version + 1 - keep);
    const parts = await project.keptParts(seen, oldest);
    const named = new Set(parts.flatMap(({ files }) => files.map(({ path }) => project.key(path))));
    const found = await Promise.all(candidates.filter((key) => !named.has(key)).map((key) => store.describe(key)));
    const doomed = found.filter(
      (file): file is StoredObject => file !== undefined && (grace === 0 || file.modified < cutoff),
    );
    const outcome = {
      oldest: Math.max(1, oldest),
      files: doomed.length,
      bytes: doomed.reduce((total, { bytes }) => total + bytes, 0),
    };
    if (doomed.length === 0 && outcome.oldest === Math.max(1, before.oldest))
      return { ...outcome, version: seen.version };
    const swept = [...new Set(doomed.flatMap(({ key }) => /\/part=(\w+)\//.exec(key)?.[1] ?? []))];
    const retention = put('retention', { id: 'project', oldest, sweeps: before.sweeps + 1, swept });
    const committed = await project.commit('vacuum', seen, (latest) => (latest === seen ? [retention] : undefined));
    if (!committed) continue;
    for (const { key } of doomed) await store.remove(key);
    return { ...outcome, version: committed.version };
  }
}
