/** What a run found that may make its result other than what was meant. */
import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve, sep } from 'node:path';
import { count } from '../core/errors.ts';
import { findByName, fold, listed } from '../core/names.ts';
import { DAY, formatTime } from '../core/time.ts';
import type { Executed } from '../engine/execute.ts';
import type { Gaps } from '../engine/finish.ts';
import { saveRejected } from '../files/events.ts';
import { safeName } from '../lake/data-files.ts';
import type { Summary } from '../lake/records.ts';
import type { Window } from '../language/window.ts';
import { originOf, windowSteps } from '../plan/plan.ts';
import { columnsOf } from '../plan/prune.ts';
import type { Job } from '../runtime/job.ts';
import { withOptions } from './inputs.ts';
import type { Prepared } from './prepare.ts';
import type { FeatureRequest } from './types.ts';

/** Whether a window can hold an event of its own day, when that event is stamped with the day's midnight. */
function seesToday({ extent, offset, every, inclusive }: Window, timezone: string | undefined): boolean {
  // EVERY rounds to midnight in UTC, which in other zones may be well into the day.
  const tiled = every !== undefined && every % DAY === 0 && !inclusive && (timezone ?? 'UTC') === 'UTC';
  return extent.kind !== 'next' && offset < DAY && !tiled;
}

/** Joining on the wrong column gives plausible features, so anything unusual about a join is said. */
function warnOfJoins({ plan, spine, sources }: Prepared, { unmatched }: Executed, job: Job): void {
  const schemas = [...sources.data.values()].map(({ schema }) => schema);
  for (const step of windowSteps(plan.input)) {
    const [rows, events] = [originOf(step), originOf(step.events)];
    const source = schemas.find(({ name }) => events.op === 'scan' && name === events.source);
    if (rows.op !== 'spine' || !source) continue;
    const used = [...columnsOf(step.key)].map(
      (name) => rows.columns.find((column) => column.name === name)?.field.name ?? name,
    );
    const meeting = `${source.name} meets the spine on ${listed(used)}`;
    if (unmatched.has(step))
      job.warn(
        `${meeting}, but no key there has any event in reach; check that both spell their keys alike, as 007 is not 7`,
      );
    if (step.events.op === 'rekey' || sameNames(used, source.entity)) continue;
    const rival = schemas.find((other) => other !== source && sameNames(used, other.entity));
    const own = source.entity.every((name) => findByName(spine.fields, name));
    if (!rival) continue;
    const advice = own
      ? `the spine has ${listed(source.entity)} too; write --spine-entity SOURCE=COLUMN for one source`
      : 'check that they are the same entities';
    job.warn(`${meeting}, which is the entity of ${rival.name}, not on its own ${listed(source.entity)}; ${advice}`);
  }
}

const sameNames = (a: readonly string[], b: readonly string[]): boolean => fold(a.join()) === fold(b.join());

/** A result inside a folder that is read would be read too, the next time. */
export function warnOfNeighbours(out: string, { spine, events = {} }: FeatureRequest, job: Job): void {
  const locations = [spine, ...Object.values(events)].flatMap((input): unknown => withOptions(input).data);
  const folder = locations.find((path) => typeof path === 'string' && resolve(out).startsWith(resolve(path) + sep));
  if (typeof folder === 'string')
    job.warn(`${out} is inside ${folder}, so the next run will read it as input; move it first`);
}

export async function warnOfSources(
  prepared: Prepared,
  executed: Executed,
  summaries: ReadonlyMap<string, Summary>,
  job: Job,
): Promise<void> {
  const { plan, sources } = prepared;
  warnOfJoins(prepared, executed, job);
  for (const [name, { last, timeOfDay, neverKnown }] of summaries) {
    const knownAt = sources.data.get(name)?.schema.knownAt;
    if (neverKnown > 0)
      job.warn(`${count(neverKnown, 'event')} of ${name} will never count, as ${knownAt} (the known-at time) is null`);
    const steps = windowSteps(plan.input).filter(({ events }) => {
      const origin = originOf(events);
      return origin.op === 'scan' && origin.source === name;
    });
    const exposed = steps.some(({ aggregates }) =>
      aggregates.some(({ window }) => seesToday(window, sources.data.get(name)?.timezone)),
    );
    if (last !== null && !timeOfDay && knownAt === null && executed.timeOfDay && exposed) {
      job.warn(
        `${name} has only dates, but the spine asks at a time of day, so a day's events would be seen during that day; add OFFSET 1d, or give --known-at`,
      );
    }
    const rejected = executed.findings.get(name)?.flatMap((findings) => findings.rejected) ?? [];
    if (rejected.length === 0) continue;
    const path = join(tmpdir(), `${safeName(name, new Set())}-${randomBytes(4).toString('hex')}.rejected.jsonl`);
    // The folder is shared, and the rows are the user's own.
    await writeFile(path, '', { flag: 'wx', mode: 0o600 });
    await saveRejected(rejected, path);
    job.warn(`${count(rejected.length, 'bad row')} of ${name} left out, and saved to ${path}`);
  }
}

export function warnOfGaps(
  { plan, spine }: Prepared,
  gaps: readonly Gaps[],
  ends: ReadonlyMap<string, number>,
  job: Job,
): void {
  const timeless = gaps.reduce((total, { timeless }) => total + timeless, 0);
  if (timeless > 0)
    job.warn(`${count(timeless, 'spine row')} with no time in ${spine.time}: every feature is null there`);
  plan.computed.forEach(({ horizons }, index) => {
    const rows = gaps.reduce((total, { incomplete }) => total + incomplete[index], 0);
    if (rows === 0) return;
    const { name } = plan.output[spine.fields.length + index].field;
    const start = `the label ${name} is null in ${count(rows, 'row')}, where its window ends after`;
    if (plan.completeUntil !== undefined)
      return job.warn(`${start} --complete-until ${formatTime(plan.completeUntil)}`);
    const lasts = horizons.map(({ source }) => {
      const end = ends.get(source) ?? -Infinity;
      return `${source} (${end === -Infinity ? 'it has none' : formatTime(end)})`;
    });
    job.warn(
      `${start} the last event of ${listed(lasts)}; if the data is complete beyond that, say so with --complete-until`,
    );
  });
}
