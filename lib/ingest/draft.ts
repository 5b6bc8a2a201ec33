/** New parts on their way into the lake. Their files are removed unless a commit names them. */
import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { NO_TIME, spanning } from '../core/stream.ts';
import { closeSpool, eachOf, openSpool, piecesOf, sizeOf, type Pieces } from '../exchange/exchange.ts';
import type { Catalog, Part, Source } from '../lake/catalog.ts';
import { mergeSummaries, storedOrigins } from '../lake/origins.ts';
import type { Project } from '../lake/project.ts';
import type { Entry } from '../lake/records.ts';
import type { Job } from '../runtime/job.ts';
import { dealDays, dealShards, rewriteShard, storedColumns, storedFields, writeShard } from './part-tasks.ts';
import type { Dealt, Intake, Layout, Target, Unwanted, Written } from './part-tasks.ts';

/** Days are joined into one part until it has this many rows. */
export const LEAST_PART_ROWS = 2 ** 15;
const MOST_SHARD_BYTES = 2 ** 26;

/** A part whose generation is still to be numbered, by `withGeneration`. */
export type DraftPart = Omit<Part, 'generation'>;

/** The source with a generation for the columns that `layout` stores, and that generation's number. */
export function withGeneration(source: Source, layout: Layout): { source: Source; generation: number } {
  const columns = storedColumns(layout).map(({ stored, type }) => ({ stored, type }));
  const found = source.generations.findIndex((generation) => isDeepStrictEqual(generation, columns));
  if (found >= 0) return { source, generation: found };
  return {
    source: { ...source, generations: [...source.generations, columns] },
    generation: source.generations.length,
  };
}

const layoutOf = ({ columns, entity, time, subsort, knownAt, options }: Source): Layout => ({
  columns,
  entity,
  time,
  subsort,
  knownAt,
  options,
});

/** With the columns and types that a part was written with. */
export function layoutAt(source: Source, { generation }: Part): Layout {
  const types = new Map(source.generations[generation].map(({ stored, type }) => [stored, type]));
  const columns = source.columns.flatMap((column) => {
    const type = types.get(column.stored);
    return type ? [{ ...column, type }] : [];
  });
  return { ...layoutOf(source), columns };
}

export class Draft {
  private readonly folders = new Map<string, string>();

  constructor(
    readonly project: Project,
    readonly seen: Catalog,
    private readonly job: Job,
  ) {}

  /** Another commit may make an attempt unfit, or a vacuum take files from under it. Then it is made again. */
  static async untilCommitted<Result>(
    project: Project,
    job: Job,
    attempt: (draft: Draft) => Promise<Result | undefined>,
  ): Promise<Result> {
    for (;;) {
      const seen = await project.latest();
      const result = await attempt(new Draft(project, seen, job)).catch(async (error: unknown) => {
        job.throwIfAborted();
        const latest = await project.latest().catch(() => seen);
        if (latest.retention().sweeps === seen.retention().sweeps) throw error;
        return undefined;
      });
      if (result !== undefined) return result;
    }
  }

  /** Sorts events into parts, each a run of whole days. */
  async build(source: Source, intakes: readonly Intake[]): Promise<{ parts: DraftPart[]; rejected: string[] }> {
    const { job } = this;
    const layout = layoutOf(source);
    const [fields, spool] = [storedFields(layout), openSpool(job)];
    const dealt = await job.map(
      `reading ${source.name}`,
      dealDays,
      intakes.map((intake) => ({ ...intake, layout, spool })),
    );
    const mostBytes = Math.min(MOST_SHARD_BYTES, job.memory / job.pool.threads / 8);
    const plans: { id: string; bits: number; shards: (Target & { pieces: Pieces })[] }[] = [];
    for (const members of slicesOf(dealt)) {
      const pieces = piecesOf(
        fields,
        members.map(([index]) => dealt[index].parcel),
        (at) => members[at][1],
      );
      const bits = Math.min(12, Math.max(0, Math.ceil(Math.log2(sizeOf(pieces) / mostBytes))));
      const deals = eachOf(pieces).map((piece) => ({ pieces: piece, bits, spool }));
      const parcels = bits === 0 ? [] : await job.map(`sharding ${source.name}`, dealShards, deals);
      const id = this.newPart(source);
      const shards = Array.from({ length: 2 ** bits }, (_, shard) => ({
        ...this.target(source, layout, id, shard),
        pieces: bits === 0 ? pieces : piecesOf(fields, parcels, () => shard),
      }));
      plans.push({ id, bits, shards: shards.filter(({ pieces }) => pieces.rows > 0) });
    }
    const written = await job.map(
      `writing ${source.name}`,
      writeShard,
      plans.flatMap(({ shards }) => shards),
    );
    closeSpool(spool);
    const parts = plans.map(({ id, bits, shards }) => partOf(source, id, bits, written.splice(0, shards.length)));
    return { parts, rejected: dealt.flatMap(({ rejected }) => rejected) };
  }

  /** The part without some rows, in the same generation and with the same place in input order. */
  async rewrite(source: Source, part: Part, unwanted: Unwanted): Promise<Part> {
    const id = this.newPart(source);
    const shards = storedOrigins(this.project, source, part).map((origin, index) => {
      return {
        ...this.target(source, layoutAt(source, part), id, part.files[index].shard),
        origin,
        unwanted,
      };
    });
    const written = (await this.job.map(`rewriting ${source.name}`, rewriteShard, shards)).filter(
      (file) => file !== undefined,
    );
    const { generation, seqFrom, seqTo, from, to } = part;
    return {
      ...partOf(source, id, part.bits, written),
      generation,
      seqFrom,
      seqTo,
      ...(written.length === 0 && { from, to }),
    };
  }

  /**
   * Like `Project.commit`. Gives undefined, and discards the parts, if `change` finds that they no longer fit, or if a
   * vacuum may have taken their files.
   */
  async commit(
    action: string,
    change: (latest: Catalog) => readonly Entry[] | undefined,
  ): Promise<Catalog | undefined> {
    const { job, project, seen } = this;
    job.throwIfAborted();
    // From here on the files may be named by a version, so an abrupt exit must leave them.
    for (const folder of this.folders.values()) job.keep(folder);
    let named = new Set(this.folders.keys());
    try {
      const committed = await project.commit(action, seen, (latest) => {
        const { sweeps, swept } = latest.retention();
        const missed = sweeps - seen.retention().sweeps;
        return missed > 1 || (missed === 1 && swept.some((id) => this.folders.has(id))) ? undefined : change(latest);
      });
      if (!committed) named.clear();
      return committed;
    } catch (error) {
      // A commit can fail after its version has become visible.
      const parts = await project.latest().then(
        (latest) => project.keptParts(latest),
        () => undefined,
      );
      if (parts) named = new Set(parts.map(({ id }) => id));
      throw error;
    } finally {
      for (const [id, folder] of this.folders) if (!named.has(id)) job.removeAtEnd(folder);
    }
  }

  private newPart(source: Source): string {
    const id = randomBytes(8).toString('hex');
    const { path } = this.project.store.file(this.project.key(folderOf(source, id)));
    this.folders.set(id, this.job.removeAtEnd(path));
    return id;
  }

  private target(source: Source, layout: Layout, id: string, shard: number): Target {
    return { address: this.project.address, layout, path: `${folderOf(source, id)}/${shard}.parquet`, shard };
  }
}

const folderOf = (source: Source, id: string): string => `timelines/${source.id}/part=${id}`;

function partOf(source: Source, id: string, bits: number, written: readonly Written[]): DraftPart {
  const seqs = written.map(({ seqs }) => seqs).reduce(spanning, NO_TIME);
  return {
    id,
    source: source.id,
    bits,
    ...written.map(({ times }) => times).reduce(spanning, NO_TIME),
    seqFrom: seqs.from,
    seqTo: seqs.to,
    seqOffset: 0,
    ...mergeSummaries(written.map(({ summary }) => summary)),
    files: written.map(({ file }) => file),
  };
}

/** For each part, its pieces, as a parcel's index and a piece's. */
function slicesOf(dealt: readonly Dealt[]): [parcel: number, piece: number][][] {
  const days = new Map<number, { rows: number; members: [number, number][] }>();
  dealt.forEach(({ parcel: { counts }, days: midnights }, index) => {
    midnights.forEach((midnight, piece) => {
      if (counts[piece] === 0) return;
      const day = days.get(midnight) ?? { rows: 0, members: [] };
      days.set(midnight, day);
      day.rows += counts[piece];
      day.members.push([index, piece]);
    });
  });
  const slices: [number, number][][][] = [];
  let rows = Infinity;
  for (const [, day] of [...days].sort(([a], [b]) => a - b)) {
    if (rows >= LEAST_PART_ROWS) {
      slices.push([]);
      rows = 0;
    }
    slices[slices.length - 1].push(day.members);
    rows += day.rows;
  }
  return slices.map((slice) => slice.flat());
}
