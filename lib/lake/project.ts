/** A project's versions: reading them, and committing the next. */
import { setTimeout as pause } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { fail, quoted } from '../core/errors.ts';
import { Catalog, put, removal, type Part, type Source } from './catalog.ts';
import type { Entry, VersionFile } from './records.ts';
import { openStore, type ObjectStore } from './store.ts';

export const LAKE_FORMAT = 1;
const MARKER = 'hindcast.json';
const CHECKPOINT_EVERY = 50;

export interface ProjectAddress {
  readonly lake: string;
  readonly project: string;
}

const json = (value: unknown): Uint8Array => Buffer.from(`${JSON.stringify(value)}\n`);

export class Project {
  readonly store: ObjectStore;

  constructor(readonly address: ProjectAddress) {
    if (!/^\w[\w-]{0,63}$/.test(address.project)) {
      fail('option', `${quoted(address.project)} cannot name a project`, {
        hint: 'use up to 64 letters, digits, _ and -',
      });
    }
    this.store = openStore(address.lake);
  }

  /** For messages. */
  get name(): string {
    return `the project ${this.address.project} in the lake ${this.address.lake}`;
  }

  /** The store's key for a path in the project's folder. */
  key(path: string): string {
    return `${this.address.project}/${path}`;
  }

  /** Version 0, which is empty, if the lake does not exist. Reading creates nothing. */
  async latest(): Promise<Catalog> {
    await this.checkFormat();
    const numbers = (await this.store.keys(this.key('catalog'))).map((key) =>
      Number(/\/(\d+)\.json$/.exec(key)?.[1] ?? 0),
    );
    return this.load(numbers.reduce((a, b) => Math.max(a, b), 0));
  }

  /** The project as it was, but for entities that have since been erased. */
  async at(version: number | undefined): Promise<Catalog> {
    const latest = await this.latest();
    if (version === undefined || version === latest.version) return latest;
    const oldest = Math.max(1, latest.retention().oldest);
    if (!Number.isInteger(version) || version < oldest || version > latest.version) {
      const cause =
        version >= 1 && version < oldest
          ? `version ${version} was removed by a vacuum`
          : `the lake has no version ${version}`;
      fail('option', cause, {
        hint: latest.version > 0 ? `it has versions ${oldest} to ${latest.version}` : 'it is empty; check --lake',
      });
    }
    const catalog = await this.load(version);
    return catalog.with(
      catalog.all('part').flatMap((part) => [removal('part', part), put('part', latest.standIn(part))]),
    );
  }

  /** The files of the versions from `first` to `last`. */
  async *history(first: number, last: number): AsyncGenerator<VersionFile> {
    for (let version = Math.max(1, first); version <= last; version++) yield await this.read(version);
  }

  /** Every part that a version from `oldest` on can read. */
  async keptParts(latest: Catalog, oldest = latest.retention().oldest): Promise<Part[]> {
    const parts = new Map<string, Part>();
    const keep = (part: Part): unknown => parts.set(latest.standIn(part).id, latest.standIn(part));
    (await this.load(oldest)).all('part').forEach(keep);
    for await (const { entries } of this.history(oldest + 1, latest.version)) {
      for (const { kind, id, value } of entries) if (kind === 'part' && value) keep({ ...value, id });
    }
    return [...parts.values()];
  }

  /** Groups parts by their source, as it last stood. A source may have been dropped, and its id given to another. */
  async owners(latest: Catalog, parts: readonly Part[]): Promise<{ source: Source; parts: Part[] }[]> {
    const wanted = new Map(parts.map((part) => [part.id, part]));
    const owners: { source: Source; parts: Part[] }[] = [];
    const living = new Map<string, (typeof owners)[number]>();
    for await (const { entries } of this.history(1, latest.version)) {
      for (const { kind, id, value } of entries) {
        if (kind === 'source' && value === null) living.delete(id);
        if (kind === 'source' && value !== null) {
          const owner = living.get(id) ?? owners[owners.push({ source: { ...value, id }, parts: [] }) - 1];
          living.set(id, Object.assign(owner, { source: { ...value, id } }));
        }
        const part = kind === 'part' && value && wanted.get(latest.standIn({ ...value, id }).id);
        if (part && wanted.delete(part.id)) living.get(part.source)?.parts.push(part);
      }
    }
    return owners;
  }

  /**
   * Commits the entries that `change` gives for the latest version, asking again whenever another commit comes first.
   * If it gives none, nothing is committed and the result is undefined.
   */
  async commit(
    action: string,
    seen: Catalog,
    change: (latest: Catalog) => readonly Entry[] | undefined,
  ): Promise<Catalog | undefined> {
    for (let latest = seen, losses = 0; ; latest = await this.latest()) {
      const changes = change(latest);
      if (!changes) return undefined;
      const version = latest.version + 1;
      if (version === 1) await this.store.create(MARKER, json({ format: LAKE_FORMAT }));
      // Checkpoints grow further apart as they grow, so that together they stay in proportion to the last.
      const checkpoint = version === 1 || version - latest.checkpoint >= Math.max(CHECKPOINT_EVERY, latest.size / 100);
      const next = latest.with(changes, version, checkpoint ? version : latest.checkpoint);
      const entries = checkpoint ? [...changes.filter(({ value }) => value === null), ...next.entries()] : changes;
      const file: VersionFile = { version, time: new Date().toISOString(), action, checkpoint, entries };
      if (await this.store.create(this.versionKey(version), json({ ...file, crc32: crc32(JSON.stringify(file)) })))
        return next;
      await pause(Math.random() * Math.min(500, 2 ** ++losses));
    }
  }

  private versionKey(version: number): string {
    return this.key(`catalog/${String(version).padStart(10, '0')}.json`);
  }

  private async load(version: number): Promise<Catalog> {
    const files: VersionFile[] = [];
    for (let at = version; at >= 1 && !files[0]?.checkpoint; at--) files.unshift(await this.read(at));
    return new Catalog().with(
      files.flatMap(({ entries }) => entries),
      version,
      files[0]?.version,
    );
  }

  private async read(version: number): Promise<VersionFile> {
    const key = this.versionKey(version);
    const { crc32: checksum, ...file } = (await this.readJson(key)) ?? this.damaged(key, 'is missing');
    return checksum === crc32(JSON.stringify(file))
      ? (file as unknown as VersionFile)
      : this.damaged(key, 'fails its checksum');
  }

  private async checkFormat(): Promise<void> {
    const marker = await this.readJson(MARKER);
    if (marker === undefined || marker.format === LAKE_FORMAT) return;
    if (typeof marker.format !== 'number') this.damaged(MARKER, 'gives no format');
    fail('lake', `this lake has format ${marker.format}, and this release of Hindcast reads format ${LAKE_FORMAT}`, {
      place: { file: this.store.file(MARKER).name },
      hint: 'upgrade Hindcast',
    });
  }

  private async readJson(key: string): Promise<Record<string, unknown> | undefined> {
    const bytes = await this.store.get(key);
    try {
      return bytes && { ...(JSON.parse(Buffer.from(bytes).toString()) as object) };
    } catch {
      return this.damaged(key, 'is not JSON');
    }
  }

  private damaged(key: string, cause: string): never {
    const place = { file: this.store.file(key).name };
    return fail('damaged', `this file of the lake ${cause}`, { place, hint: 'restore it from a backup' });
  }
}
