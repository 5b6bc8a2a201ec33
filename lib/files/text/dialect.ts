/** Where the records of a text file lie, and how they are written. */
import type { FileRef } from '../../runtime/file.ts';
import type { ReadOptions } from '../options.ts';
import type { CsvDialect } from './csv-records.ts';
import type { JsonDialect } from './json-records.ts';

export type Dialect = CsvDialect | JsonDialect;

export interface Layout {
  readonly dialect: Dialect;
  /** The bytes that hold the records, and the number of their first line. */
  readonly start: number;
  readonly end: number;
  readonly line: number;
  /** What was inferred, as it is told to the user and as options. */
  readonly notes: readonly string[];
  readonly inferred: ReadOptions;
}

/** The first bytes of a file's content. */
export interface Head extends Pick<Layout, 'start' | 'end' | 'line'> {
  readonly file: FileRef;
  readonly bytes: Buffer;
}
