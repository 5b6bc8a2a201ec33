/** Compaction: merges parts that overlap in time, and small neighbours, so that queries open fewer files. */
import { DAY, roundDown } from '../core/time.ts';
import { put, removal, rowsIn, type Part, type Source } from '../lake/catalog.ts';
import { storedOrigins } from '../lake/origins.ts';
import type { Project } from '../lake/project.ts';
import type { Job } from '../runtime/job.ts';
import { Draft, LEAST_PART_ROWS, withGeneration, type DraftPart } from './draft.ts';

export interface Compacted {
  readonly version: number;
  readonly partsBefore: number;
  readonly partsAfter: number;
}

/** Parts that share a day are always in one group. So events at one instant are merged together or not at all. */
function groupsOf(parts: readonly Part[]): Part[][] {
  const groups: Part[][] = [];
  let [end, rows] = [-Infinity, Infinity];
  for (const part of parts.toSorted((a, b) => a.from - b.from)) {
    if (roundDown(part.from, DAY) >= end && rows >= LEAST_PART_ROWS) {
      groups.push([]);
      rows = 0;
    }
    groups[groups.length - 1].push(part);
    [end, rows] = [Math.max(end, part.to), rows + rowsIn([part])];
  }
  return groups.filter((group) => group.length > 1);
}

/** With no name, every source. */
export function compact(project: Project, name: string | undefined, job: Job): Promise<Compacted> {
  return Draft.untilCommitted(project, job, async (draft) => {
    const { seen } = draft;
    const sources = name === undefined ? seen.all('source') : [seen.source(name)];
    const merges: { source: Source; old: Part[]; fresh: DraftPart[] }[] = [];
    for (const source of sources) {
      const merge = { source, old: [] as Part[], fresh: [] as DraftPart[] };
      for (const group of groupsOf(seen.parts(source))) {
        const origins = group.flatMap((part) => storedOrigins(project, source, part));
        merge.fresh.push(
          ...(
            await draft.build(
              source,
              origins.map((origin) => ({ origin, firstSeq: -Infinity })),
            )
          ).parts,
        );
        merge.old.push(...group);
      }
      if (merge.old.length > 0) merges.push(merge);
    }
    const partsBefore = sources.reduce((total, source) => total + seen.parts(source).length, 0);
    const partsAfter = merges.reduce((total, { old, fresh }) => total - old.length + fresh.length, partsBefore);
    if (merges.length === 0) return { version: seen.version, partsBefore, partsAfter };
    const committed = await draft.commit(name === undefined ? 'compact' : `compact ${sources[0].name}`, (latest) => {
      if (merges.some(({ old }) => old.some(({ id }) => !latest.get('part', id)))) return undefined;
      return merges.flatMap(({ source, old, fresh }) => {
        const { source: next, generation } = withGeneration(latest.source(source.name), source);
        return [
          put('source', next),
          ...old.map((part) => removal('part', part)),
          ...fresh.map((part) => put('part', { ...part, generation })),
        ];
      });
    });
    return committed && { version: committed.version, partsBefore, partsAfter };
  });
}
