/** The main job: runs a prepared request, and gives or writes its rows. */
import { resolve } from 'node:path';
import { sequence } from '../core/column.ts';
import { count, fail, grouped } from '../core/errors.ts';
import { typeName } from '../core/types.ts';
import { execute, type Executed } from '../engine/execute.ts';
import type { Gaps } from '../engine/finish.ts';
import { parseDefinitions } from '../features/definitions.ts';
import { mergeSummaries } from '../lake/origins.ts';
import type { Project } from '../lake/project.ts';
import { fileDestination, streamDestination } from '../output/destination.ts';
import { chooseFormat, encoderFor } from '../output/encoders.ts';
import { renderSection, type Encoding, type Rendered } from '../output/render.ts';
import { renderTable } from '../output/table.ts';
import { originOf } from '../plan/plan.ts';
import type { Job } from '../runtime/job.ts';
import { rowsOf } from './cells.ts';
import { prepare, type Prepared } from './prepare.ts';
import { provenanceOf, recordResult } from './provenance.ts';
import type { Cell, FeatureRequest, FeatureTable, OutputOptions, ResultInfo, WrittenFeatures } from './types.ts';
import { warnOfGaps, warnOfNeighbours, warnOfSources } from './warnings.ts';

/** About what Node's default heap holds as objects. */
export const MAX_CELLS_IN_MEMORY = 50_000_000;

/** Each section of the result in turn, with any of the `preview` rows as table cells. */
async function* render(
  prepared: Prepared,
  executed: Executed,
  encoding: Encoding,
  preview: Int32Array,
  job: Job,
): AsyncGenerator<Rendered> {
  const { plan, sources } = prepared;
  const summaries = new Map(
    [...sources.data].map(([name, { summary }]) => [
      name,
      summary ?? mergeSummaries(executed.findings.get(name) ?? []),
    ]),
  );
  await warnOfSources(prepared, executed, summaries, job);
  const ends = new Map([...summaries].map(([name, { last }]) => [name, plan.completeUntil ?? last ?? -Infinity]));
  const finishing = { columns: originOf(plan.input).columns, computed: plan.computed, ends };
  let passed = 0;
  const renders = executed.sections.map((section) => {
    const [first, end] = [passed, (passed += section.origin.to - section.origin.from)];
    const rows = preview.filter((row) => row >= first && row < end).map((row) => row - first);
    return { section, finishing, output: plan.output, encoding, preview: rows };
  });
  const gaps: Gaps[] = [];
  for await (const rendered of job.stream('writing the result', renderSection, renders)) {
    gaps.push(rendered.gaps);
    yield rendered;
  }
  warnOfGaps(prepared, gaps, ends, job);
}

async function conclude(
  project: Project,
  request: FeatureRequest,
  prepared: Prepared,
  out: string | undefined,
  job: Job,
): Promise<ResultInfo> {
  const { plan, spine, sources } = prepared;
  const { version } = sources;
  if (version !== undefined)
    await recordResult(project, { out, rows: spine.rows, ...provenanceOf(project, request, prepared) }, job);
  const columns = plan.output.map(({ field }) => ({ name: field.name, type: typeName(field.type) }));
  return { columns, rowCount: spine.rows, version, messages: job.messages };
}

export async function featureTable(project: Project, request: FeatureRequest, job: Job): Promise<FeatureTable> {
  if (Array.isArray(request.spine) && request.spine.length === 0) {
    // With no rows there are no columns to check the features against.
    parseDefinitions(request.features ?? [], request.labels ?? []);
    return { columns: [], rowCount: 0, messages: [], rows: [] };
  }
  const prepared = await prepare(project, request, job);
  const { plan, spine, sources } = prepared;
  const cells = spine.rows * plan.output.length;
  if (cells > MAX_CELLS_IN_MEMORY) {
    fail(
      'limit',
      `${count(cells, 'value')} are more than the ${grouped(MAX_CELLS_IN_MEMORY)} that can be given as objects`,
      {
        hint: 'write them to a file with writeFeatures',
      },
    );
  }
  const sections: Record<string, Cell>[][] = [];
  for await (const { batch } of render(
    prepared,
    await execute(plan, spine, sources.data, job),
    { format: 'columns' },
    new Int32Array(0),
    job,
  )) {
    if (batch) sections.push(rowsOf(batch));
  }
  return { ...(await conclude(project, request, prepared, undefined, job)), rows: sections.flat() };
}

/** Early rows have little history, so the last are shown too. */
function previewRows(total: number, each: number): Int32Array {
  return sequence(Math.min(total, 2 * each)).map((row, _, { length }) => (row < each ? row : total - length + row));
}

export async function writeFeatures(
  project: Project,
  request: FeatureRequest,
  output: OutputOptions,
  job: Job,
): Promise<WrittenFeatures> {
  const { out, preview, rawText: raw = false } = output;
  const path = typeof out === 'string' ? out : undefined;
  const format = chooseFormat(output.format, path);
  const prepared = await prepare(project, request, job);
  const { plan, spine, sources, files } = prepared;
  const fields = plan.output.map(({ field }) => field);
  const destination =
    typeof out === 'string' ? fileDestination(out, files, job) : out && streamDestination(() => out, false, job);
  const cells = fields.map((): string[] => []);
  const shown = previewRows(spine.rows, preview?.rows ?? 0);
  if (path !== undefined) warnOfNeighbours(path, request, job);
  try {
    const executed = await execute(plan, spine, sources.data, job);
    const origins = executed.sections.map(({ origin }) => origin);
    const provenance = JSON.stringify(provenanceOf(project, request, prepared));
    const encoder = destination && (await encoderFor(format, { fields, spine, origins, raw, provenance }));
    destination?.write(encoder?.start() ?? []);
    for await (const section of render(prepared, executed, encoder?.encoding ?? { format: 'nothing' }, shown, job)) {
      section.preview?.forEach((column, index) => (cells[index] = cells[index].concat(column)));
      destination?.write(encoder?.add(section) ?? []);
    }
    destination?.write(encoder?.finish() ?? []);
    job.throwIfAborted();
    await destination?.commit();
  } finally {
    destination?.close();
  }
  const info = await conclude(project, request, prepared, path && resolve(path), job);
  if (shown.length < spine.rows) for (const column of cells) column.splice(shown.length / 2, 0, '…');
  return { ...info, preview: preview && renderTable(fields, cells, preview.width) };
}
