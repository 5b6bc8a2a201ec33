/** What the catalog holds. This is the stored format, which docs/lake.md describes: add to it, but never change it. */
import type { DataType } from '../core/types.ts';
import type { ReadOptions } from '../files/options.ts';

export interface ColumnRecord {
  readonly name: string;
  /** Its name in Parquet files. */
  readonly stored: string;
  readonly type: DataType;
  /** The input that gave it its type. */
  readonly file: string;
  readonly reason?: string;
}

/** Its id is the name of its folder. */
export interface SourceRecord {
  readonly name: string;
  readonly entity: readonly string[];
  readonly time: string;
  readonly subsort: string | null;
  readonly knownAt: string | null;
  readonly columns: readonly ColumnRecord[];
  /** Each set of stored columns that a part has been written with. */
  readonly generations: readonly (readonly { readonly stored: string; readonly type: DataType }[])[];
  /** As the user gave them. */
  readonly options: ReadOptions;
  readonly inferred: ReadOptions;
  /** The `_seq` of the next row to be ingested. */
  readonly nextSeq: number;
}

export interface FileRecord {
  /** From the project's folder. */
  readonly path: string;
  readonly shard: number;
  readonly rows: number;
  readonly bytes: number;
  /** The CRC-32 of the footer, which holds one for each column chunk. */
  readonly checksum: number;
}

/** Facts about some events that queries need without reading them. */
export interface Summary {
  /** The time of the last event that can count; null if there is none. */
  readonly last: number | null;
  /** Whether any event is at a time other than midnight. */
  readonly timeOfDay: boolean;
  /** How many events have a null known-at time. */
  readonly neverKnown: number;
}

export interface PartRecord extends Summary {
  readonly source: string;
  readonly generation: number;
  readonly bits: number;
  /** Times are in [from, to). */
  readonly from: number;
  readonly to: number;
  /** A row's place in input order is its `_seq` plus `seqOffset`, and is in [seqFrom, seqTo). */
  readonly seqFrom: number;
  readonly seqTo: number;
  readonly seqOffset: number;
  readonly files: readonly FileRecord[];
}

/** Some content that was ingested, under whatever names. */
export interface InputRecord {
  readonly source: string;
  readonly sha256: string;
  /** A hash of its first kilobyte, which finds the inputs that a file may extend; '' if it is shorter. */
  readonly head: string;
  readonly bytes: number;
  /** What else makes its rows: the `key=value` folders above it, and the sheet. */
  readonly variant: string;
  /** The input that it starts with. */
  readonly base: string | null;
  readonly options: ReadOptions;
  /** All of its rows: bad ones, and its base's, too. */
  readonly rows: number;
  /** Where in input order lie the rows that it added. */
  readonly seqFrom: number;
  readonly seqTo: number;
}

/** Where inputs came from. */
export interface PlaceRecord {
  readonly source: string;
  /** A real path or a URL; null for a pipe. */
  readonly path: string | null;
  /** The latest is last. */
  readonly inputs: readonly string[];
}

export interface RetentionRecord {
  /** Earlier versions can no longer be read. */
  readonly oldest: number;
  /** How many vacuums have committed, and the parts whose files the latest was about to remove. */
  readonly sweeps: number;
  readonly swept: readonly string[];
}

export interface Records {
  readonly source: SourceRecord;
  readonly part: PartRecord;
  readonly input: InputRecord;
  readonly place: PlaceRecord;
  /** By a part's id: the part that stands in for it in every version, since an entity was erased from it. */
  readonly erasure: { readonly by: string; readonly part: PartRecord };
  readonly retention: RetentionRecord;
}

export type Kind = keyof Records;

/** A null value removes the record. */
export type Entry = { [K in Kind]: { readonly kind: K; readonly id: string; readonly value: Records[K] | null } }[Kind];

export interface VersionFile {
  readonly version: number;
  readonly time: string;
  readonly action: string;
  /** It repeats every record, so earlier files need not be read. */
  readonly checkpoint: boolean;
  readonly entries: readonly Entry[];
}
