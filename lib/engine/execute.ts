/** Runs a plan's window steps on the job's threads. What is left is the spine's sections, ready to be finished. */
import { ALL_TIME, KEY, KNOWN, NO_TIME, SEQ, spanning, SUBSORT, TIME_COLUMN, type TimeRange } from '../core/stream.ts';
import { INT, STRING, TIME, type Field } from '../core/types.ts';
import { closeSpool, openSpool, piecesOf, type Parcel, type Pieces, type Spool } from '../exchange/exchange.ts';
import type { Spine } from '../files/spine.ts';
import type { Origin } from '../lake/origins.ts';
import type { Summary } from '../lake/records.ts';
import type { SourceSchema } from '../language/scope.ts';
import { originOf, type Plan, type Stream, type WindowStep } from '../plan/plan.ts';
import { columnsAggregated, columnsOf } from '../plan/prune.ts';
import { reachOf } from '../plan/reach.ts';
import type { Job } from '../runtime/job.ts';
import type { Findings, Reading, Section, SpineOrigin } from './sections.ts';
import { ANCHOR_FIELDS, dealAnchors, dealEvents, ROW, sweepShard, type Dealt } from './tasks.ts';

export interface SourceData {
  readonly schema: SourceSchema;
  readonly rows: number;
  /** Known beforehand for a stored source. For files, reading them finds it out. */
  readonly summary?: Summary;
  /** In input order. They hold at least the events in this range. */
  origins(range: TimeRange): readonly Origin[];
}

export interface Executed {
  readonly sections: readonly Section<SpineOrigin>[];
  /** For each source of files that was read, what each of its splits held. */
  readonly findings: ReadonlyMap<string, readonly Findings[]>;
  /** Whether any of the spine's times is not a midnight. */
  readonly timeOfDay: boolean;
}

/** A shard of about this many values stays in a processor's cache. */
const SHARD_ROWS = 2 ** 17;
/** A section's result has at most this share of the job's memory for each thread, in cells. */
const BYTES_PER_CELL = 64;

export async function execute(
  plan: Plan,
  spine: Spine,
  sources: ReadonlyMap<string, SourceData>,
  job: Job,
): Promise<Executed> {
  const cells = Math.min(2 ** 23, job.memory / job.pool.threads / BYTES_PER_CELL);
  const mostRows = Math.max(256, Math.floor(cells / plan.output.length));
  const origins = spine.splits.flatMap((split) => {
    const size = Math.ceil(split.rows / Math.ceil(split.rows / mostRows));
    const slices: SpineOrigin[] = [];
    for (let from = 0; from < split.rows; from += size)
      slices.push({ kind: 'spine', split, from, to: Math.min(split.rows, from + size) });
    return slices;
  });
  const execution = new Execution(origins, sources, job);
  const { sections } = await execution.run(plan.input, ALL_TIME);
  return { sections: sections as Section<SpineOrigin>[], findings: execution.findings, timeOfDay: execution.timeOfDay };
}

interface Rows {
  readonly sections: readonly Section[];
  /** At most. */
  readonly count: number;
  /** The columns that window steps have added, and the spools that hold them. */
  readonly added: readonly Field[];
  readonly spools: readonly Spool[];
}

function shardBits(work: number): number {
  const bits = Math.ceil(Math.log2(Math.max(1, work / SHARD_ROWS)));
  // Every section has a piece in every shard, so beyond this point shards grow before they multiply.
  return bits <= 8 ? bits : Math.min(14, Math.max(8, bits - 2));
}

function readingOf(stream: Stream, used: ReadonlySet<string>): Reading {
  return { columns: originOf(stream).columns.filter(({ name }) => used.has(name)), added: used };
}

class Execution {
  readonly findings = new Map<string, readonly Findings[]>();
  timeOfDay = false;

  constructor(
    private readonly spine: readonly SpineOrigin[],
    private readonly sources: ReadonlyMap<string, SourceData>,
    private readonly job: Job,
  ) {}

  /** Rows outside the range may be missing, or lack their added columns. */
  async run(stream: Stream, range: TimeRange): Promise<Rows> {
    if (stream.op === 'rekey') return this.run(stream.input, range);
    if (stream.op === 'window') return this.window(stream, await this.run(stream.input, range), range);
    const origins = stream.op === 'spine' ? this.spine : this.sourceOf(stream).origins(range);
    const count =
      stream.op === 'spine'
        ? this.spine.reduce((total, { from, to }) => total + to - from, 0)
        : this.sourceOf(stream).rows;
    return { sections: origins.map((origin) => ({ origin, added: [] })), count, added: [], spools: [] };
  }

  private sourceOf(stream: Stream): SourceData {
    const origin = originOf(stream);
    const source = origin.op === 'scan' ? this.sources.get(origin.source) : undefined;
    if (!source) throw new Error('the plan scans a source that was not given');
    return source;
  }

  private async window(step: WindowStep, input: Rows, range: TimeRange): Promise<Rows> {
    const { job } = this;
    const { key, aggregates } = step;
    const bits = shardBits(this.sourceOf(step.events).rows + input.count * (1 + aggregates.length / 4));
    if (bits > 0) job.pool.warmUp();
    const [scratch, spool] = [openSpool(job), openSpool(job)];
    const reading = readingOf(step.input, columnsOf(key));
    const deals = input.sections.map((section) => ({ section, reading, key, range, bits, spool: scratch }));
    const anchors = await job.map(`reading ${this.nameOf(step.input)}`, dealAnchors, deals);
    this.timeOfDay ||= anchors.some(({ timeOfDay }) => timeOfDay);
    const asked = anchors
      .map(({ range }) => range)
      .filter(({ from, to }) => from < to)
      .reduce(spanning, NO_TIME);
    const events = await this.events(
      step,
      reachOf(
        aggregates.map(({ window }) => window),
        asked,
      ),
      bits,
      scratch,
    );

    const anchorParcels = anchors.map(({ parcel }) => parcel);
    const shards = Array.from({ length: 2 ** bits }, (_, shard) => ({
      shard,
      anchors: piecesOf(ANCHOR_FIELDS, anchorParcels, () => shard),
      events: piecesOf(events.fields, events.parcels, () => shard),
      aggregates,
      spool,
    })).filter(({ anchors }) => anchors.rows > 0);
    // The largest go first, so that no thread is left alone with one at the end.
    shards.sort((a, b) => b.anchors.rows + b.events.rows - a.anchors.rows - a.events.rows);
    const results = await job.map(`computing over ${this.nameOf(step.events)}`, sweepShard, shards);
    closeSpool(scratch);

    const fields = aggregates.map(({ name, type }) => ({ name, type }));
    const nextPiece = shards.map(() => 0);
    const resultsFor = ({ counts }: Parcel): Pieces =>
      piecesOf([ROW, ...fields], results, (at) => (counts[shards[at].shard] > 0 ? nextPiece[at]++ : -1));
    const sections = input.sections.map(({ origin, added }, index) => ({
      origin,
      added: [...added, resultsFor(anchorParcels[index])],
    }));
    return { sections, count: input.count, added: [...input.added, ...fields], spools: [...input.spools, spool] };
  }

  private async events(
    step: WindowStep,
    range: TimeRange,
    bits: number,
    spool: Spool,
  ): Promise<{ fields: Field[]; parcels: Parcel[] }> {
    const { schema, summary } = this.sourceOf(step.events);
    const rows = await this.run(step.events, range);
    const rekey = step.events.op === 'rekey' ? step.events.key : undefined;
    const used = columnsAggregated(step.aggregates);
    const subsort = schema.fields.find(({ name }) => name === schema.subsort);
    // The lake's files are in order of the source's own key, so under another only `_seq` still tells input order.
    const withSeq = rekey !== undefined && summary !== undefined;
    const reading = { ...readingOf(step.events, new Set([...used, ...columnsOf(rekey ?? [])])), subsort, withSeq };
    const own = reading.columns.map(({ name, field }) => ({ name, type: field.type }));
    const fields = [
      { name: KEY, type: STRING },
      { name: TIME_COLUMN, type: TIME },
      ...(subsort ? [{ name: SUBSORT, type: subsort.type }] : []),
      ...(withSeq ? [{ name: SEQ, type: INT }] : []),
      ...(schema.knownAt === null ? [] : [{ name: KNOWN, type: TIME }]),
      ...[...own, ...rows.added].filter(({ name }) => used.has(name)),
    ];
    const deals = rows.sections.map((section) => ({ section, reading, rekey, fields, range, bits, spool }));
    const dealt: Dealt[] = await this.job.map(`reading ${schema.name}`, dealEvents, deals);
    rows.spools.forEach(closeSpool);
    if (!summary)
      this.findings.set(
        schema.name,
        dealt.flatMap(({ findings }) => findings ?? []),
      );
    return { fields, parcels: dealt.map(({ parcel }) => parcel) };
  }

  private nameOf(stream: Stream): string {
    const origin = originOf(stream);
    return origin.op === 'scan' ? origin.source : 'the spine';
  }
}
