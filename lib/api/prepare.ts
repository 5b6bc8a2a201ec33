/** From a request for features to a plan, with its inputs open. */
import { fail, quoted } from '../core/errors.ts';
import { parseIsoTime } from '../core/iso.ts';
import { fold, suggest } from '../core/names.ts';
import { zoneNamed, type Zone } from '../core/zone.ts';
import { namesUsed, parseDefinitions, type Definitions } from '../features/definitions.ts';
import { lowerFeatures } from '../features/lower.ts';
import { openInput } from '../files/input.ts';
import { chooseSpineEntity, chooseSpineTime, type Spine } from '../files/spine.ts';
import type { Project } from '../lake/project.ts';
import type { SourceSchema } from '../language/scope.ts';
import type { Plan } from '../plan/plan.ts';
import type { FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { filesOf, namesOf, readOptionsOf, withOptions } from './inputs.ts';
import { openSources, type OpenSources } from './sources.ts';
import type { FeatureRequest, FileOptions } from './types.ts';

export interface Prepared {
  readonly definitions: Definitions;
  readonly plan: Plan;
  readonly spine: Spine;
  readonly sources: OpenSources;
  /** Every file of the user's that is read. */
  readonly files: readonly FileRef[];
}

function timeOf(given: string | Date, zone: Zone): number {
  const time = given instanceof Date ? given.getTime() * 1000 : Number(parseIsoTime(given, zone));
  if (!Number.isNaN(time)) return time;
  return fail('option', `--complete-until ${quoted(String(given))} is not a time`, {
    hint: 'write ISO 8601, such as 2024-06-01 or 2024-06-01T12:00Z',
  });
}

/** The spine's columns that the request names for each source, if it does. */
function spineEntities(
  { spineEntity }: FeatureRequest,
  sources: readonly string[],
): (source: string) => readonly string[] | undefined {
  if (spineEntity === undefined) return () => undefined;
  if (typeof spineEntity === 'string' || Array.isArray(spineEntity))
    return () => namesOf(spineEntity as string | string[]);
  const bySource = new Map(
    Object.entries(spineEntity as Record<string, string | string[]>).map(([name, columns]) => [
      fold(name),
      namesOf(columns),
    ]),
  );
  const stray = [...bySource.keys()].find((name) => !sources.map(fold).includes(name));
  if (stray !== undefined)
    fail('unknown-name', `--spine-entity names the unknown source ${quoted(stray)}`, {
      hint: suggest(stray, sources, 'sources'),
    });
  return (source) => bySource.get(fold(source));
}

export async function prepare(project: Project, request: FeatureRequest, job: Job): Promise<Prepared> {
  const definitions = parseDefinitions(request.features ?? [], request.labels ?? []);
  const zone = zoneNamed(request.timezone ?? 'UTC');
  const completeUntil = request.completeUntil === undefined ? undefined : timeOf(request.completeUntil, zone);
  const { timezone, timeFormat, timeUnit, encoding, separator, decimalMark } = request;
  const { data, ...own } = withOptions<FileOptions>(request.spine);
  const options = readOptionsOf({ timezone, timeFormat, timeUnit, encoding, separator, decimalMark, ...own });
  const spineFiles = await filesOf(data, 'the spine', job);

  const sources = await openSources(project, request, namesUsed(definitions), job);
  const schemas = [...sources.data.values()].map(({ schema }) => schema);
  const input = await openInput(spineFiles, options, job);
  const spine = await chooseSpineTime(
    input,
    request.spineTime,
    schemas.map(({ time }) => time),
    options,
    job,
  );
  const wanted = spineEntities(request, sources.names);
  const spineEntity = ({ name, entity }: SourceSchema): string[] =>
    chooseSpineEntity(spine, wanted(name), name, entity, job);
  const plan = lowerFeatures(definitions, {
    spine: spine.fields,
    sources: schemas,
    sourceNames: sources.names,
    spineEntity,
    zone,
    completeUntil,
  });
  return { definitions, plan, spine, sources, files: [...spineFiles, ...sources.files] };
}
