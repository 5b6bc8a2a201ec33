import { fail, quoted } from '../core/errors.ts';
import { findByName, suggest } from '../core/names.ts';
import type { Entry, Kind, Records, RetentionRecord } from './records.ts';

export type Identified<K extends Kind> = Records[K] & { readonly id: string };
export type Source = Identified<'source'>;
export type Part = Identified<'part'>;

const keyOf = ({ kind, id }: Pick<Entry, 'kind' | 'id'>): string => `${kind}/${id}`;

/** The entry that stores a record. */
export const put = <K extends Kind>(kind: K, { id, ...value }: Identified<K>): Entry =>
  ({ kind, id, value }) as unknown as Entry;
export const removal = (kind: Kind, { id }: { readonly id: string }): Entry => ({ kind, id, value: null });

export const rowsIn = (parts: readonly Pick<Part, 'files'>[]): number =>
  parts.flatMap(({ files }) => files).reduce((total, { rows }) => total + rows, 0);

/** One version of a project: every record in force. */
export class Catalog {
  constructor(
    readonly version = 0,
    private readonly records: ReadonlyMap<string, Entry> = new Map(),
    /** The latest version, up to this one, whose file is a checkpoint. */
    readonly checkpoint = 0,
  ) {}

  get size(): number {
    return this.records.size;
  }

  with(entries: readonly Entry[], version = this.version, checkpoint = this.checkpoint): Catalog {
    const records = new Map(this.records);
    for (const entry of entries) {
      if (entry.value === null) records.delete(keyOf(entry));
      else records.set(keyOf(entry), entry);
    }
    return new Catalog(version, records, checkpoint);
  }

  entries(): Entry[] {
    return [...this.records.values()];
  }

  get<K extends Kind>(kind: K, id: string): Records[K] | undefined {
    return this.records.get(keyOf({ kind, id }))?.value as Records[K] | undefined;
  }

  all<K extends Exclude<Kind, 'erasure'>>(kind: K): Identified<K>[] {
    return this.entries().flatMap((entry) =>
      entry.kind === kind ? [{ ...(entry.value as Records[K]), id: entry.id }] : [],
    );
  }

  findSource(name: string): Source | undefined {
    return findByName(this.all('source'), name);
  }

  source(name: string): Source {
    const names = this.all('source').map((source) => source.name);
    const hint = names.length > 0 ? suggest(name, names, 'sources') : 'it has none; check --lake and --project';
    return this.findSource(name) ?? fail('unknown-name', `the lake has no source ${quoted(name)}`, { hint });
  }

  /** In input order: of two events at one instant, the earlier is never in a later part. */
  parts(source: Source): Part[] {
    return this.owned('part', source.id).sort((a, b) => a.seqFrom - b.seqFrom || a.from - b.from);
  }

  /** The records of one source. */
  owned<K extends 'part' | 'input' | 'place'>(kind: K, source: string): Identified<K>[] {
    return this.all(kind).filter((record) => (record as Records[K]).source === source);
  }

  retention(): RetentionRecord {
    return this.get('retention', 'project') ?? { oldest: 0, sweeps: 0, swept: [] };
  }

  /** What stands in for a part of any version, now that entities may have been erased from it. */
  standIn(part: Part): Part {
    const erasure = this.get('erasure', part.id);
    return erasure ? this.standIn({ ...erasure.part, id: erasure.by }) : part;
  }
}
