/** From a request for features to a plan, with its inputs open. */
import { fail, HindcastError, quoted } from '../core/errors.ts';
import { parseIsoTime } from '../core/iso.ts';
import { findByName, fold, suggest } from '../core/names.ts';
import { NULL, type Field } from '../core/types.ts';
import { zoneNamed, type Zone } from '../core/zone.ts';
import { namesUsed, parseDefinitions, type Definitions } from '../features/definitions.ts';
import { lowerFeatures } from '../features/lower.ts';
import { openInput } from '../files/input.ts';
import { chooseSpineEntity, chooseSpineTime, readAsWritten, rewrittenKeys, type Spine } from '../files/spine.ts';
import type { Project } from '../lake/project.ts';
import { columnsIn, qualified } from '../language/expression.ts';
import type { SourceSchema } from '../language/scope.ts';
import { originOf, type Plan } from '../plan/plan.ts';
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

const isText = (field: Pick<Field, 'type'> | undefined): boolean =>
  ['string', 'bytes'].includes(field?.type.kind ?? '');

/** The spine, with each column that meets a source's text read as it is written, if its type would change a key. */
function withTextKeys(
  spine: Spine,
  schemas: readonly SourceSchema[],
  lower: (fields: readonly Field[]) => Plan,
): Spine {
  const doubtful = rewrittenKeys(spine);
  if (doubtful.length === 0 || !schemas.some(({ fields }) => fields.some(isText))) return spine;
  // Only a plan shows which columns meet. A feature may use a key as the text that it will be, which null fits.
  const untyped = spine.fields.map((field) => (doubtful.includes(field.name) ? { ...field, type: NULL } : field));
  for (const fields of [spine.fields, untyped]) {
    try {
      const met = new Set<string>();
      for (let step = lower(fields).input; step.op === 'window'; step = step.input) {
        const { key, events } = step;
        const scan = originOf(events);
        const source = schemas.find(({ name }) => scan.op === 'scan' && name === scan.source) as SourceSchema;
        const theirs =
          events.op === 'rekey' ? events.key : source.entity.map((name) => findByName(source.fields, name));
        for (const [index, part] of key.entries()) {
          if (isText(theirs[index])) for (const name of columnsIn(part)) met.add(name);
        }
      }
      return readAsWritten(
        spine,
        doubtful.filter((name) => met.has(qualified('spine', name))),
      );
    } catch (error) {
      // The mistake is reported when the plan is made in earnest.
      if (!(error instanceof HindcastError)) throw error;
    }
  }
  return spine;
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
  const { dateOrder } = sources.inferred;
  const known = { fields: [], inferred: { dateOrder } };
  const input = await openInput(spineFiles, options, job, known);
  const typed = await chooseSpineTime(
    input,
    request.spineTime,
    schemas.map(({ time }) => time),
    options,
    job,
    known,
  );
  const wanted = spineEntities(request, sources.names);
  const spineEntity = ({ name, entity }: SourceSchema): string[] =>
    chooseSpineEntity(typed, wanted(name), name, entity, job);
  const lower = (fields: readonly Field[]): Plan =>
    lowerFeatures(definitions, {
      spine: fields,
      sources: schemas,
      sourceNames: sources.names,
      spineEntity,
      zone,
      completeUntil,
    });
  const spine = withTextKeys(typed, schemas, lower);
  const plan = lower(spine.fields);
  return { definitions, plan, spine, sources, files: [...spineFiles, ...sources.files] };
}
