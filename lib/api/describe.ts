import { formatTime } from '../core/time.ts';
import { isNumeric, typeName } from '../core/types.ts';
import { rowsIn, type Catalog, type Source } from '../lake/catalog.ts';
import { storedOrigins } from '../lake/origins.ts';
import type { Project } from '../lake/project.ts';
import { measure } from '../lake/statistics.ts';
import type { Job } from '../runtime/job.ts';
import { cellMaker } from './cells.ts';
import type { FileOptions, SourceDescription } from './types.ts';

export async function describeSource(
  project: Project,
  catalog: Catalog,
  source: Source,
  job: Job,
): Promise<SourceDescription> {
  const { name, entity, time, subsort, knownAt } = source;
  const parts = catalog.parts(source).filter(({ files }) => files.length > 0);
  const rows = rowsIn(parts);
  const measured = await measure(
    name,
    parts.flatMap((part) => storedOrigins(project, source, part)),
    source.columns,
    job,
  );
  const columns = source.columns.map(({ name, type }, index) => {
    const [{ nulls, min, max, sum }, cell] = [measured.columns[index], cellMaker(type)];
    const mean = isNumeric(type) && nulls < rows ? sum / (rows - nulls) : null;
    return { name, type: typeName(type), nulls, min: cell(min), max: cell(max), mean };
  });
  const { types, ...options } = { ...source.inferred, ...source.options };
  return {
    name,
    entity,
    time,
    subsort,
    knownAt,
    options: { ...options, ...(types && { types: Object.fromEntries(types) }) } as FileOptions,
    rows,
    entities: measured.entities,
    first: rows === 0 ? null : formatTime(parts.reduce((first, { from }) => Math.min(first, from), Infinity)),
    last: rows === 0 ? null : formatTime(parts.reduce((end, { to }) => Math.max(end, to), -Infinity) - 1),
    parts: parts.length,
    bytes: parts.flatMap(({ files }) => files).reduce((total, { bytes }) => total + bytes, 0),
    columns,
  };
}
