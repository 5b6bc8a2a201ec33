/** Events from a user's file or from the lake, read the same way by queries, ingests and compactions. */
import {
  asLayout,
  nullCount,
  numberColumn,
  trimValidity,
  type Batch,
  type Column,
  type NumberColumn,
} from '../core/column.ts';
import { floorMod } from '../core/integers.ts';
import { KEY, KNOWN, rangeOf, SEQ, TIME_COLUMN } from '../core/stream.ts';
import { DAY } from '../core/time.ts';
import { INT, STRING, TIME, type Field } from '../core/types.ts';
import { startOf, UTC, zoneNamed } from '../core/zone.ts';
import { readEvents, type EventSplit } from '../files/events.ts';
import type { FileRef } from '../runtime/file.ts';
import type { Part, Source } from './catalog.ts';
import { readDataFile, type StoredColumn } from './data-files.ts';
import type { Project } from './project.ts';
import type { Summary } from './records.ts';

export interface FileOrigin {
  readonly kind: 'file';
  readonly split: EventSplit;
  /** The `_seq` of the split's first row. */
  readonly seq: number;
}

export interface StoredOrigin {
  readonly kind: 'stored';
  readonly file: FileRef;
  readonly rows: number;
  readonly seqOffset: number;
  /** By the user's names; those that the file lacks are left out. */
  readonly columns: ReadonlyMap<string, Omit<StoredColumn, 'wanted'>>;
  readonly entity: readonly string[];
  readonly time: string;
  readonly knownAt: string | null;
}

export type Origin = FileOrigin | StoredOrigin;

export function storedOrigins(project: Project, source: Source, part: Part): StoredOrigin[] {
  const written = new Map(source.generations[part.generation].map(({ stored, type }) => [stored, type]));
  const present = source.columns.filter(({ stored }) => written.has(stored));
  const columns = new Map(present.map(({ name, stored }) => [name, { stored, written: written.get(stored) }]));
  const { entity, time, knownAt } = source;
  return part.files.map(({ path, checksum, rows }) => {
    const file = { ...project.store.file(project.key(path)), checksum };
    return { kind: 'stored', file, rows, seqOffset: part.seqOffset, columns, entity, time, knownAt };
  });
}

export interface OriginRows {
  readonly length: number;
  /** `_key`, `_time`, and `_seq` if asked for; `_known` if the source has a known-at time. */
  readonly shape: Map<string, Column>;
  /** One for each field that was asked for. */
  readonly columns: Column[];
  /** Bad rows that were skipped, as lines of JSON. */
  readonly rejected: readonly string[];
}

export function readOrigin(origin: Origin, fields: readonly Field[], withSeq: boolean): Promise<OriginRows> {
  return origin.kind === 'file' ? readFile(origin, fields, withSeq) : readStored(origin, fields, withSeq);
}

async function readFile({ split, seq }: FileOrigin, fields: readonly Field[], withSeq: boolean): Promise<OriginRows> {
  const { batch, key, time, known, rows, rejected } = await readEvents(split, fields);
  const shape = new Map<string, Column>([
    [KEY, key],
    [TIME_COLUMN, numberColumn(TIME, time)],
  ]);
  if (known) {
    const valid = new Uint8Array(known.length);
    for (let row = 0; row < valid.length; row++) valid[row] = Number.isNaN(known[row]) ? 0 : 1;
    shape.set(KNOWN, numberColumn(TIME, known, trimValidity(valid)));
  }
  if (withSeq) {
    const values = new Float64Array(time.length);
    for (let row = 0; row < values.length; row++) values[row] = seq + (rows ? rows[row] : row);
    shape.set(SEQ, numberColumn(INT, values));
  }
  const columns = fields.map(({ name }) => batch.columns.get(name) as Column);
  return { length: time.length, shape, columns, rejected: rejected.lines };
}

async function readStored(origin: StoredOrigin, fields: readonly Field[], withSeq: boolean): Promise<OriginRows> {
  const own = ({ name, type }: Field): StoredColumn => ({
    stored: '',
    written: undefined,
    ...origin.columns.get(name),
    wanted: type,
  });
  const wanted = new Map<string, StoredColumn>([
    [KEY, { stored: KEY, otherwise: origin.columns.get(origin.entity[0])?.stored, written: STRING, wanted: STRING }],
    [TIME_COLUMN, own({ name: origin.time, type: TIME })],
  ]);
  if (origin.knownAt !== null) wanted.set(KNOWN, own({ name: origin.knownAt, type: TIME }));
  if (withSeq) wanted.set(SEQ, { stored: SEQ, written: INT, wanted: INT });
  const read = await readDataFile(origin.file, origin.rows, [...wanted.values(), ...fields.map(own)]);
  const shape = new Map([...wanted.keys()].map((name, index) => [name, read[index]]));
  const [seq, known] = [shape.get(SEQ), shape.get(KNOWN)];
  if (seq && origin.seqOffset !== 0) {
    shape.set(
      SEQ,
      numberColumn(
        INT,
        asLayout(seq, 'number').values.map((value) => value + origin.seqOffset),
      ),
    );
  }
  // A known-at time such as 9999-12-31 needs no more than a double's precision.
  if (known?.layout === 'wide')
    shape.set(KNOWN, numberColumn(TIME, Float64Array.from(known.values, Number), known.valid));
  return { length: origin.rows, shape, columns: read.slice(wanted.size), rejected: [] };
}

/** Whether any time is not a midnight, either in UTC or in the zone in which dates were read. */
export function hasTimeOfDay({ values, valid }: NumberColumn, timezone: string | undefined): boolean {
  const zone = timezone === undefined ? UTC : zoneNamed(timezone);
  return values.some(
    (time, row) => valid?.[row] !== 0 && floorMod(time, DAY) !== 0 && startOf(time, 'day', zone) !== time,
  );
}

/** `shape` has `_time`, and may have `_known`. */
export function summarise(shape: Batch['columns'], timezone: string | undefined): Summary {
  const time = asLayout(shape.get(TIME_COLUMN) as Column, 'number');
  const known = shape.get(KNOWN);
  const { from, to } = rangeOf(time.values, known?.valid ?? null);
  return {
    last: from < to ? to - 1 : null,
    timeOfDay: hasTimeOfDay(time, timezone),
    neverKnown: known ? nullCount(known) : 0,
  };
}

export function mergeSummaries(summaries: readonly Summary[]): Summary {
  const last = summaries.reduce((latest, { last }) => Math.max(latest, last ?? -Infinity), -Infinity);
  return {
    last: last === -Infinity ? null : last,
    timeOfDay: summaries.some(({ timeOfDay }) => timeOfDay),
    neverKnown: summaries.reduce((total, { neverKnown }) => total + neverKnown, 0),
  };
}
