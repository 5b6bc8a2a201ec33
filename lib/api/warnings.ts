/** What a run found that may make its result other than what was meant. */
import { randomBytes } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { count } from '../core/errors.ts';
import { listed } from '../core/names.ts';
import { DAY, formatTime } from '../core/time.ts';
import type { Executed } from '../engine/execute.ts';
import type { Gaps } from '../engine/finish.ts';
import { saveRejected } from '../files/events.ts';
import { safeName } from '../lake/data-files.ts';
import type { Summary } from '../lake/records.ts';
import type { Window } from '../language/window.ts';
import { originOf, windowSteps } from '../plan/plan.ts';
import type { Job } from '../runtime/job.ts';
import type { Prepared } from './prepare.ts';

/** Whether a window can hold an event of its own day, when that event is stamped with the day's midnight. */
const seesToday = ({ extent, offset, every, inclusive }: Window): boolean =>
  extent.kind !== 'next' && offset === 0 && (every === undefined || every % DAY !== 0 || inclusive);

export async function warnOfSources(
  { plan, sources }: Prepared,
  executed: Executed,
  summaries: ReadonlyMap<string, Summary>,
  job: Job,
): Promise<void> {
  for (const [name, { last, timeOfDay, neverKnown }] of summaries) {
    const knownAt = sources.data.get(name)?.schema.knownAt;
    if (neverKnown > 0)
      job.warn(`${count(neverKnown, 'event')} of ${name} will never count, as ${knownAt} (the known-at time) is null`);
    const steps = windowSteps(plan.input).filter(({ events }) => {
      const origin = originOf(events);
      return origin.op === 'scan' && origin.source === name;
    });
    const exposed = steps.some(({ aggregates }) => aggregates.some(({ window }) => seesToday(window)));
    if (last !== null && !timeOfDay && knownAt === null && executed.timeOfDay && exposed) {
      job.warn(
        `${name} has only dates, but the spine asks at a time of day, so a day's events would be seen during that day; add OFFSET 1d, or give --known-at`,
      );
    }
    const rejected = executed.findings.get(name)?.flatMap((findings) => findings.rejected) ?? [];
    if (rejected.length === 0) continue;
    const path = join(tmpdir(), `${safeName(name, new Set())}-${randomBytes(4).toString('hex')}.rejected.jsonl`);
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
