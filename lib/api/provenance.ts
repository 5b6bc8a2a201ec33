/** What made a result: enough to make it again. */
import { randomBytes } from 'node:crypto';
import { formatTime } from '../core/time.ts';
import type { Project } from '../lake/project.ts';
import { spellName } from '../language/lexer.ts';
import type { Definition } from '../language/syntax.ts';
import type { Job } from '../runtime/job.ts';
import { readOptionsOf } from './inputs.ts';
import type { Prepared } from './prepare.ts';
import { RELEASE } from './release.ts';
import type { FeatureRequest } from './types.ts';

/** An address may hold a password or a token. */
const withoutSecrets = (name: string): string => name.replace(/^(https?:\/\/)(?:[^/]*@)?([^?#]*).*/is, '$1$2');

const spell = ({ name, span, text }: Definition): string =>
  span.end === text.length ? `${spellName(name)} = ${text}` : text;

export function provenanceOf(
  { address }: Project,
  request: FeatureRequest,
  { definitions, plan, spine, sources }: Prepared,
): object {
  return {
    hindcast: RELEASE,
    project: sources.version === undefined ? undefined : address.project,
    version: sources.version,
    features: definitions.features.map(spell),
    labels: definitions.labels.map(spell),
    completeUntil: plan.completeUntil === undefined ? undefined : formatTime(plan.completeUntil),
    spine: {
      files: spine.files.map(({ ref }) => withoutSecrets(ref.name)),
      time: spine.time,
      entity: request.spineEntity,
    },
    sources: [...sources.data.values()].map(({ schema: { name, entity, time, subsort, knownAt }, summary }) => {
      return { name, stored: summary !== undefined, entity, time, subsort, knownAt };
    }),
    options: readOptionsOf(request),
  };
}

/** Keeps the record in the lake, since most formats have no room for it. A lake that cannot be written is no error. */
export async function recordResult(project: Project, record: object, job: Job): Promise<void> {
  const time = new Date().toISOString();
  const key = project.key(`results/${time.replace(/\D/g, '')}-${randomBytes(4).toString('hex')}/result.json`);
  const bytes = Buffer.from(`${JSON.stringify({ time, ...record }, null, 2)}\n`);
  // It is as durable as the result is. A sync would also wait for all of the result to reach the disk.
  await project.store.create(key, bytes, { durable: false }).catch((error: unknown) => {
    job.note(`this result is not recorded in the lake: ${(error as Error).message.split('\n')[0]}`);
  });
}
