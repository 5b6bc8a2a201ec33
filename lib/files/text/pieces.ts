/** Scans a stretch of a text file, to learn where its records end and what its columns hold. */
import { isUtf8 } from 'node:buffer';
import { readRange, type FileRef } from '../../runtime/file.ts';
import { defineTask } from '../../runtime/task.ts';
import { MAX_LINE_BYTES } from '../limits.ts';
import { asBuffer, LINE_FEED, RETURN, type Extent, type Records } from './cells.ts';
import { scanCsv } from './csv-records.ts';
import { wholeCharacters } from './encoding.ts';
import { scanJson } from './json-records.ts';
import type { Dialect } from './dialect.ts';
import { ACCENT_BYTE, classifier, noteDecomposed, profileCells, type Profile } from './profile.ts';

export interface Stretch {
  readonly file: FileRef;
  readonly dialect: Dialect;
  readonly timeFormat?: string;
  /** The records that start in [from, to) are scanned. The file's records end at `end`. */
  readonly from: number;
  readonly to: number;
  readonly end: number;
  /** Whether a record is known to start at `from`. If not, the scan starts where one seems to. */
  readonly aligned: boolean;
}

/** Whole records. Its line numbers count from 0. */
export interface Piece {
  readonly start: number;
  readonly bytes: number;
  readonly rows: number;
  readonly lineCount: number;
  readonly profiles: ReadonlyMap<string, Profile>;
  readonly fault?: { readonly line: number; readonly cause: string };
  readonly short?: { readonly line: number; readonly rows: number };
}

export interface Scanned {
  readonly start: number;
  readonly pieces: readonly Piece[];
  /** Why the scan ended early. It is no error yet, since the guessed start may have been wrong. */
  readonly obstacle?: 'encoding' | 'length' | 'width' | 'depth';
}

/** Enough to finish the last record, nearly always. */
const OVERRUN_BYTES = 2 ** 16;

export const scanRecords = (bytes: Buffer, dialect: Dialect, extent: Extent): Records =>
  dialect.format === 'csv' ? scanCsv(bytes, dialect, extent) : scanJson(bytes, dialect, extent);

async function likelyStart({ file, dialect, from, to }: Stretch): Promise<number> {
  if (dialect.format === 'csv') {
    const bytes = asBuffer(await readRange(file, from - 1, OVERRUN_BYTES));
    const at = bytes.indexOf(bytes.includes(LINE_FEED) ? LINE_FEED : RETURN);
    return at < 0 ? to : from + at;
  }
  const behind = Math.min(64, from);
  const text = asBuffer(await readRange(file, from - behind, OVERRUN_BYTES)).toString('latin1');
  for (const match of text.matchAll(dialect.array ? /\}\s*,\s*(?=\{)/g : /\n(?=\{)/g)) {
    const at = match.index + match[0].length;
    if (at >= behind) return from - behind + at;
  }
  return to;
}

export const scanStretch = defineTask('files.scan', async (stretch: Stretch): Promise<Scanned> => {
  const { file, dialect, to, end } = stretch;
  const classify = classifier(stretch.timeFormat);
  const start = stretch.aligned ? stretch.from : await likelyStart(stretch);
  const pieces: Piece[] = [];
  let reach = 0;
  for (let at = start; at < to;) {
    const length = Math.min(end - at, Math.max(reach, to - at + OVERRUN_BYTES));
    const bytes = asBuffer(await readRange(file, at, length));
    const complete = at + length === end;
    if (!isUtf8(complete ? bytes : wholeCharacters(bytes))) return { start, pieces, obstacle: 'encoding' };
    const records = scanRecords(bytes, dialect, { stop: to - at, complete });
    const { rows, lineCount, lines, faults, shortRows, exceeded } = records;
    if (records.end === 0 && !exceeded) {
      if (reach > 0) return { start, pieces, obstacle: 'length' };
      reach = MAX_LINE_BYTES + 2;
      continue;
    }
    const profiles = new Map<string, Profile>();
    const accented = bytes.includes(ACCENT_BYTE);
    for (const [name, cells] of records.columns) {
      const profile = profileCells(cells, classify, file.name, lines);
      if (accented) noteDecomposed(profile, cells, file.name, lines);
      profiles.set(name, profile);
    }
    const [fault] = faults;
    pieces.push({
      start: at,
      bytes: records.end,
      rows,
      lineCount,
      profiles,
      fault: fault && { line: lines[fault[0]], cause: fault[1] },
      short: shortRows.length > 0 ? { line: lines[shortRows[0]], rows: shortRows.length } : undefined,
    });
    if (exceeded) return { start, pieces, obstacle: exceeded };
    at += records.end;
    reach = 0;
  }
  return { start, pieces };
});
