/** What the library takes and gives. Everything here is exported, and stays as it is in later releases. */
import type { Writable } from 'node:stream';
import type { Message, Progress } from '../runtime/job.ts';

export interface HindcastOptions {
  /** A folder. By default `HINDCAST_LAKE`, else `.hindcast`. */
  readonly lake?: string;
  /** By default `default`. */
  readonly project?: string;
  /** By default, one for each processor. */
  readonly threads?: number;
  /** What a call aims to stay within: bytes, or text such as `512MB`. Beyond it, work goes through temporary files. */
  readonly memory?: number | string;
  /** Hears of inferred choices and warnings as they arise. Without it, warnings go to `process.emitWarning`. */
  readonly onMessage?: (message: Message) => void;
  readonly onProgress?: (progress: Progress) => void;
  /** Stops a call, which then leaves nothing behind. */
  readonly signal?: AbortSignal;
}

/** How to read files that do not say for themselves. docs/files.md describes each. */
export interface FileOptions {
  readonly timezone?: string;
  readonly timeFormat?: string;
  readonly timeUnit?: 's' | 'ms' | 'us' | 'ns';
  readonly encoding?: string;
  readonly separator?: string;
  readonly decimalMark?: '.' | ',';
  readonly header?: boolean;
  readonly columnNames?: readonly string[];
  readonly types?: Readonly<Record<string, string>>;
  readonly fileFormat?: string;
  readonly sheet?: string;
}

/** The columns that make rows into events. The entity and the time are inferred where only one column fits. */
export interface EventOptions extends FileOptions {
  readonly entity?: string | readonly string[];
  readonly time?: string;
  readonly subsort?: string;
  readonly knownAt?: string;
  readonly skipBadRows?: boolean;
}

/** A file, folder, glob or URL; several of them; rows in memory; or a DuckDB query over files. */
export type Data = string | readonly string[] | readonly object[] | { readonly sql: string };

export interface IngestOptions extends EventOptions {
  /** What to do when a file that was ingested before has other content. By default it is refused. */
  readonly onChange?: 'replace' | 'append';
}

/** `{ total: 'SUM(order.amount) OVER 7d' }`, which types the result's rows, or `['total = SUM(order.amount) OVER 7d']`. */
export type Expressions = Readonly<Record<string, string>> | readonly string[];

/** Its `EventOptions` are the defaults for `events`; those about times and text apply to the spine too. */
export interface FeatureRequest<
  Features extends Expressions = Expressions,
  Labels extends Expressions = Expressions,
> extends EventOptions {
  readonly spine: Data | (FileOptions & { readonly data: Data });
  readonly features?: Features;
  readonly labels?: Labels;
  /** Sources to read with no ingest, by name. Each hides a stored source of that name. */
  readonly events?: Readonly<Record<string, Data | (EventOptions & { readonly data: Data })>>;
  /** The spine's columns that meet every source's entity, or those for some sources by name. */
  readonly spineEntity?: string | readonly string[] | Readonly<Record<string, string | readonly string[]>>;
  readonly spineTime?: string;
  readonly completeUntil?: string | Date;
  /** Reads the lake as it was at this version. */
  readonly version?: number;
}

/**
 * An integer is a `bigint` only where a `number` would lose digits. Times and durations are ISO 8601 text, which keeps
 * their microseconds; decimals are their digits. Maps and structs are objects.
 */
export type Cell = null | boolean | number | bigint | string | Uint8Array | Cell[] | { [key: string]: Cell };

export interface ColumnInfo {
  readonly name: string;
  /** Such as `int`, `time` or `map<string, float>`. */
  readonly type: string;
}

export type NamesOf<Given extends Expressions> = Given extends readonly string[] ? never : keyof Given & string;

export interface ResultInfo {
  readonly columns: readonly ColumnInfo[];
  readonly rowCount: number;
  /** The version of the lake that was read, if any was. */
  readonly version?: number;
  readonly messages: readonly Message[];
}

export interface FeatureTable<Name extends string = never> extends ResultInfo {
  /** The spine's rows, in order, each with its features and labels. */
  readonly rows: readonly (Record<Name, Cell> & Record<string, Cell>)[];
}

export interface OutputOptions {
  /** A file, which appears whole or not at all, or a stream, which is left open. */
  readonly out?: string | Writable;
  /** By default, from the file's extension, else CSV. */
  readonly format?: 'table' | 'csv' | 'jsonl' | 'parquet';
  /** In CSV, leaves text as it is even where a spreadsheet would run it as a formula. */
  readonly rawText?: boolean;
  /** Also gives the first and the last `rows` rows as a table for people, wrapped to `width` characters. */
  readonly preview?: { readonly rows: number; readonly width?: number };
}

export interface WrittenFeatures extends ResultInfo {
  readonly preview?: string;
}

export interface ColumnDescription extends ColumnInfo {
  readonly nulls: number;
  readonly min: Cell;
  readonly max: Cell;
  /** Of a column of numbers. */
  readonly mean: number | null;
}

export interface SourceDescription {
  readonly name: string;
  readonly entity: readonly string[];
  readonly time: string;
  readonly subsort: string | null;
  readonly knownAt: string | null;
  /** Given and inferred. */
  readonly options: FileOptions;
  readonly rows: number;
  readonly entities: number;
  readonly first: string | null;
  readonly last: string | null;
  readonly parts: number;
  readonly bytes: number;
  readonly columns: readonly ColumnDescription[];
}

export interface LakeDescription {
  readonly version: number;
  readonly sources: readonly SourceDescription[];
}

export interface VersionInfo {
  readonly version: number;
  readonly time: string;
  readonly action: string;
}

export interface VacuumOptions {
  /** How many of the latest versions stay readable. By default, all that are now. */
  readonly keep?: number;
  /** Files younger than this are spared, since a running command may be using them. By default `1d`. */
  readonly grace?: string;
}
