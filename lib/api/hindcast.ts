import { fail, quoted } from '../core/errors.ts';
import { compact, type Compacted } from '../ingest/compact.ts';
import { erase, type Erased } from '../ingest/erase.ts';
import { ingest, type Ingested } from '../ingest/ingest.ts';
import { removal, type Catalog } from '../lake/catalog.ts';
import { Project } from '../lake/project.ts';
import { vacuum, type Vacuumed } from '../lake/vacuum.ts';
import { explain } from '../plan/explain.ts';
import { Job, type JobOptions, type Message } from '../runtime/job.ts';
import { describeSource } from './describe.ts';
import { featureTable, writeFeatures } from './features.ts';
import { filesOf, readOptionsOf, rolesOf } from './inputs.ts';
import { checkKeys, checkRequest, OPTION_KEYS } from './option-keys.ts';
import { prepare } from './prepare.ts';
import { countOf, memoryOf, millisecondsOf } from './settings.ts';
import type * as api from './types.ts';

function emitWarning({ level, text }: Message): void {
  if (level === 'warning') process.emitWarning(text, 'HindcastWarning');
}

/**
 * A project in a lake. It holds nothing open between calls, so there is nothing to close.
 *
 * @example
 * const hindcast = new Hindcast();
 * await hindcast.ingest('order', 'orders.csv', { entity: 'user_id', time: 'placed_at' });
 * const { rows } = await hindcast.features({ spine: 'spine.csv', features: { spend: 'SUM(order.amount) OVER 7d' } });
 */
export class Hindcast {
  readonly #project: Project;
  readonly #jobOptions: JobOptions;

  constructor(options: api.HindcastOptions = {}) {
    checkKeys(options, OPTION_KEYS.hindcast);
    const {
      lake = process.env.HINDCAST_LAKE || '.hindcast',
      project = 'default',
      onMessage = emitWarning,
      onProgress,
      signal,
    } = options;
    this.#project = new Project({ lake, project });
    this.#jobOptions = {
      threads: countOf('--threads', options.threads, 256),
      memory: memoryOf(options.memory),
      onMessage,
      onProgress,
      signal,
    };
  }

  /** Every spine row with its features, as they stood at the row's time. For a large result, use `writeFeatures`. */
  features<const Features extends api.Expressions = [], const Labels extends api.Expressions = []>(
    request: api.FeatureRequest<Features, Labels>,
  ): Promise<api.FeatureTable<api.NamesOf<Features> | api.NamesOf<Labels>>> {
    return this.#query(request, (job) => featureTable(this.#project, request, job));
  }

  /** Like `features`, to a file or a stream. The result may be larger than memory. */
  writeFeatures(request: api.FeatureRequest, output: api.OutputOptions): Promise<api.WrittenFeatures> {
    return this.#query(request, (job) => {
      checkKeys(output, OPTION_KEYS.output);
      return writeFeatures(this.#project, request, output, job);
    });
  }

  /** Checks a request and gives its plan, for people to read. It computes nothing. */
  explain(request: api.FeatureRequest): Promise<string> {
    return this.#query(request, async (job) => explain((await prepare(this.#project, request, job)).plan));
  }

  /** Adds events to a source, which it creates if need be. All of the data is added, or none. */
  ingest(source: string, data: api.Data, options: api.IngestOptions = {}): Promise<Ingested> {
    const { skipBadRows = false, onChange = 'refuse' } = options;
    return this.#run(async (job) => {
      checkKeys(options, OPTION_KEYS.ingest);
      if (!['refuse', 'replace', 'append'].includes(onChange))
        fail('option', `onChange cannot be ${quoted(onChange)}`, { hint: "use 'replace' or 'append'" });
      const files = await filesOf(data, source, job);
      return ingest(
        this.#project,
        { source, files, roles: rolesOf(options), options: readOptionsOf(options), skipBadRows, onChange },
        job,
      );
    });
  }

  /** One source or all, with their counts and column statistics. It reads, and so checks, every data file. */
  describe(options: { readonly source?: string; readonly version?: number } = {}): Promise<api.LakeDescription> {
    return this.#run(async (job) => {
      checkKeys(options, OPTION_KEYS.describe);
      const catalog = await this.#project.at(options.version);
      if (catalog.version === 0) job.note(`${this.#project.name} is empty`);
      const sources = [];
      for (const source of options.source === undefined ? catalog.all('source') : [catalog.source(options.source)]) {
        sources.push(await describeSource(this.#project, catalog, source, job));
      }
      return { version: catalog.version, sources };
    });
  }

  /** The versions that can be read, oldest first. */
  async history(): Promise<api.VersionInfo[]> {
    const latest = await this.#project.latest();
    const versions = [];
    for await (const { version, time, action } of this.#project.history(latest.retention().oldest, latest.version)) {
      versions.push({ version, time, action });
    }
    return versions;
  }

  /** Removes a source from the latest version. Earlier versions keep it until a vacuum removes them. */
  async drop(source: string): Promise<{ readonly version: number }> {
    const seen = await this.#project.latest();
    const { version } = (await this.#project.commit(`drop ${seen.source(source).name}`, seen, (latest) => {
      const found = latest.source(source);
      const owned = (['part', 'input', 'place'] as const).flatMap((kind) =>
        latest.owned(kind, found.id).map((record) => removal(kind, record)),
      );
      return [removal('source', found), ...owned];
    })) as Catalog;
    return { version };
  }

  /** Merges small and overlapping parts, of one source or of all. No result changes. */
  compact(source?: string): Promise<Compacted> {
    return this.#run((job) => compact(this.#project, source, job));
  }

  /** Removes the files that no kept version needs. */
  async vacuum(options: api.VacuumOptions = {}): Promise<Vacuumed> {
    checkKeys(options, OPTION_KEYS.vacuum);
    const { keep, grace = '1d' } = options;
    return vacuum(this.#project, {
      keep: countOf('--keep', keep) ?? Infinity,
      grace: millisecondsOf('--grace', grace),
    });
  }

  /**
   * Removes an entity's rows from every kept version of every source that has its columns. It cannot be undone.
   *
   * @example
   * await hindcast.erase({ user_id: 42 });
   */
  erase(
    entity: Readonly<Record<string, string | number | bigint>>,
    options: { readonly source?: string } = {},
  ): Promise<Erased> {
    return this.#run((job) => {
      checkKeys(options, OPTION_KEYS.erase);
      const values = Object.entries(entity).map(([column, value]) => [column, String(value)] as const);
      if (values.length === 0 || values.some(([, value]) => value === ''))
        fail('option', 'no entity was given', { hint: 'give a column and a value, as in user_id=42' });
      return erase(this.#project, values, options.source, job);
    });
  }

  #query<Result>(request: api.FeatureRequest, work: (job: Job) => Promise<Result>): Promise<Result> {
    return this.#run((job) => {
      checkRequest(request);
      return work(job);
    });
  }

  async #run<Result>(work: (job: Job) => Promise<Result>): Promise<Result> {
    const job = new Job(this.#jobOptions);
    try {
      return await work(job);
    } catch (error) {
      job.throwIfAborted();
      throw error;
    } finally {
      await job.close();
    }
  }
}
