/** Splits: stretches of a file's rows, as plain data that any thread can read. */
import type { TableField } from '../arrow/types.ts';
import type { DataType } from '../core/types.ts';
import type { ParquetSplit } from '../parquet/reader.ts';
import type { FileRef } from '../runtime/file.ts';
import type { DecimalMark, ReadOptions } from './options.ts';
import type { Dialect } from './text/dialect.ts';
import type { Profile } from './text/profile.ts';
import type { TimeReading } from './times/reading.ts';

interface Rows {
  readonly file: FileRef;
  readonly firstRow: number;
  readonly rows: number;
  readonly bytes: number;
}

export interface TextSplit extends Rows {
  readonly format: 'text';
  readonly dialect: Dialect;
  readonly start: number;
  readonly firstLine: number;
}

export interface ArrowSplit extends Rows {
  readonly format: 'arrow';
  /** The messages that make a stream of these rows: the schema, then where its dictionaries and batches are. */
  readonly schema: Uint8Array;
  readonly ranges: readonly (readonly [offset: number, length: number])[];
}

export type SplitSource = ParquetSplit | TextSplit | ArrowSplit;

/** How one file's column is read. */
export interface SplitColumn {
  /** It holds keys, which must stay the same keys if it is read as another type. */
  readonly key?: boolean;
  /** As the file spells it. */
  readonly name: string;
  /** As the file stores it; or, for text, as all the files that were read together were typed. */
  readonly type: DataType;
  readonly wallClock?: boolean;
  /** The text of every row, if the column comes from a `key=value` folder. */
  readonly constant?: string;
  readonly mark?: DecimalMark;
  readonly times?: TimeReading;
}

export interface Split {
  /** An index into the input's files. */
  readonly file: number;
  /** Within its file. */
  readonly firstRow: number;
  readonly rows: number;
  readonly bytes: number;
  readonly source: SplitSource;
  /** The columns that the file has, by the input's names for them. */
  readonly columns: ReadonlyMap<string, SplitColumn>;
  readonly timezone?: string;
}

/** A column before its type is settled. It is either `stored` with a type, or text with a `profile`. */
export interface FoundColumn {
  readonly name: string;
  readonly stored?: TableField;
  /** A stored column gains one if it has to be read as times. */
  profile?: Profile;
  readonly constant?: string;
}

/** What one file was found to hold. */
export interface Contents {
  readonly columns: readonly FoundColumn[];
  readonly rows: number;
  readonly splits: readonly SplitSource[];
  readonly inferred: ReadOptions;
  readonly separator?: string;
  /** Set where the format or the user fixes it. */
  readonly decimalMark?: DecimalMark;
  /** The first malformed row. */
  readonly fault?: { readonly line: number; readonly cause: string };
}
