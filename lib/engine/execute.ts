/** Runs a plan's window steps on the job's threads. What is left is the spine's sections, ready to be finished. */
import { ALL_TIME, KEY, KNOWN, SEQ, SUBSORT, TIME_COLUMN, type TimeRange } from '../core/stream.ts';
import { INT, STRING, TIME, type Field } from '../core/types.ts';
import { closeSpool, openSpool, piecesOf, type Spool } from '../exchange/exchange.ts';
import type { Spine } from '../files/spine.ts';
import type { Origin } from '../lake/origins.ts';
import type { Summary } from '../lake/records.ts';
import type { SourceSchema } from '../language/scope.ts';
import { originOf, type Plan, type Stream, type WindowStep } from '../plan/plan.ts';
import { columnsAggregated, columnsOf } from '../plan/prune.ts';
import { reachOf } from '../plan/reach.ts';
import type { Job } from '../runtime/job.ts';
import type { Findings, Reading, Section, SpineOrigin } from './sections.ts';
import { askedRange, planSweeps, shardBits } from './shards.ts';
import { dealAnchors, dealEvents, ROW, sweepShard, type Dealt, type Swept } from './tasks.ts';

export interface SourceData {
  readonly schema: SourceSchema;
  readonly rows: number;
  /** The zone in which its dates were read. */
  readonly timezone?: string;
  /** Known beforehand for a stored source. For files, reading them finds it out. */
  readonly summary?: Summary;
  /** In input order. They hold at least the events in this range. */
  origins(range: TimeRange): readonly Origin[];
}

export interface Executed {
  readonly sections: readonly Section<SpineOrigin>[];
  /** For each source of files that was read, what each of its splits held. */
  readonly findings: ReadonlyMap<string, readonly Findings[]>;
  /** The steps that had anchors and events, but no key in common. */
  readonly unmatched: ReadonlySet<WindowStep>;
  /** Whether any of the spine's times is not a midnight. */
  readonly timeOfDay: boolean;
}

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
  const { findings, unmatched, timeOfDay } = execution;
  return { sections: sections as Section<SpineOrigin>[], findings, unmatched, timeOfDay };
}

interface Rows {
  readonly sections: readonly Section[];
  /** At most. */
  readonly count: number;
  /** The columns that window steps have added, and the spools that hold them. */
  readonly added: readonly Field[];
  readonly spools: readonly Spool[];
}

function readingOf(stream: Stream, used: ReadonlySet<string>): Reading {
  return { columns: originOf(stream).columns.filter(({ name }) => used.has(name)), added: used };
}

class Execution {
  readonly findings = new Map<string, readonly Findings[]>();
  readonly unmatched = new Set<WindowStep>();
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
    const bits = shardBits(this.sourceOf(step.events).rows, input.count, aggregates.length);
    if (bits > 0) job.pool.warmUp();
    const [scratch, spool] = [openSpool(job), openSpool(job)];
    const reading = readingOf(step.input, columnsOf(key));
    const deals = input.sections.map((section) => ({ section, reading, key, range, bits, spool: scratch }));
    const anchors = await job.map(`reading ${this.nameOf(step.input)}`, dealAnchors, deals);
    this.timeOfDay ||= anchors.some(({ timeOfDay }) => timeOfDay);
    const reach = reachOf(
      aggregates.map(({ window }) => window),
      askedRange(anchors),
    );
    const { events, eventFields } = await this.events(step, reach, bits, scratch);

    const { large, small } = planSweeps(
      { bits, aggregates, anchors, events, eventFields },
      job.memory,
      job.pool.threads,
    );
    const [title, sweeps] = [`computing over ${this.nameOf(step.events)}`, [...large, ...small]];
    const shards = sweeps.map(({ shard }) => ({ ...shard, spool }));
    const swept: Swept[] = [];
    for await (const one of job.stream(title, sweepShard, shards.slice(0, large.length), 1)) swept.push(one);
    for await (const one of job.stream(title, sweepShard, shards.slice(large.length), Infinity)) swept.push(one);
    const results = swept.map(({ parcel }) => parcel);
    const anyEvent = events.some(({ range }) => range.from < range.to);
    if (anyEvent && swept.length > 0 && !swept.some(({ matched }) => matched)) this.unmatched.add(step);
    closeSpool(scratch);

    const fields = aggregates.map(({ name, type }) => ({ name, type }));
    const sections = input.sections.map(({ origin, added }, index) => ({
      origin,
      added: [...added, piecesOf([ROW, ...fields], results, (at) => sweeps[at].slots[index])],
    }));
    return { sections, count: input.count, added: [...input.added, ...fields], spools: [...input.spools, spool] };
  }

  private async events(
    step: WindowStep,
    range: TimeRange,
    bits: number,
    spool: Spool,
  ): Promise<{ eventFields: Field[]; events: Dealt[] }> {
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
    return { eventFields: fields, events: dealt };
  }

  private nameOf(stream: Stream): string {
    const origin = originOf(stream);
    return origin.op === 'scan' ? origin.source : 'the spine';
  }
}
