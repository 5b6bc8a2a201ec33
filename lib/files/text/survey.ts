/**
 * Cuts text files into splits and profiles their columns. Stretches are scanned in parallel, each from where a record
 * seems to start; one that turns out to have started inside a record is scanned again.
 */
import { count, fail } from '../../core/errors.ts';
import { readRange, type FileRef } from '../../runtime/file.ts';
import type { Job } from '../../runtime/job.ts';
import { extensionOf } from '../formats.ts';
import { failOnLength, failOnWidth, MAX_COLUMNS, MAX_JSON_DEPTH } from '../limits.ts';
import type { DecimalMark, ReadOptions } from '../options.ts';
import type { Contents, TextSplit } from '../split.ts';
import { asBuffer } from './cells.ts';
import type { Layout } from './dialect.ts';
import { defaultName } from './csv-layout.ts';
import { checkWestern, encodingOf, transcode, WESTERN } from './encoding.ts';
import { tableInDocument } from './json-document.ts';
import { HEAD_BYTES, layoutOf } from './layout.ts';
import { scanStretch, type Scanned, type Stretch } from './pieces.ts';
import { emptyProfile, mergeProfile, type Profile } from './profile.ts';

export interface TextOptions extends ReadOptions {
  /** About how much text goes in one split. */
  readonly splitBytes?: number;
}

export interface TextFile {
  /** In UTF-8. */
  readonly file: FileRef;
  readonly layout: Layout;
  readonly options: TextOptions;
  /** Undefined while UTF-8 is only assumed. */
  readonly encoding?: string;
}

const SPLIT_BYTES = 8 * 2 ** 20;
/** Less text than this is scanned sooner than a worker thread starts. */
const PARALLEL_BYTES = 2 * 2 ** 20;

/** Undefined for a file that holds nothing. */
export async function openText(given: FileRef, options: TextOptions, job: Job): Promise<TextFile | undefined> {
  const encoding = encodingOf(asBuffer(await readRange(given, 0, HEAD_BYTES)), options.encoding);
  const file = encoding === undefined || encoding === 'utf-8' ? given : await transcode(given, encoding, job);
  const layout = await layoutOf(file, options);
  if (!layout) return undefined;
  const lines = ['jsonl', 'ndjson'].includes(options.fileFormat ?? extensionOf(file.name));
  const object = layout.dialect.format === 'json' && !layout.dialect.array && !lines;
  const table = object ? await tableInDocument(file, layout, job) : undefined;
  return { file, layout, ...table, options, encoding: encoding === 'utf-8' ? options.encoding && encoding : encoding };
}

function stretchesOf({ file, layout, options }: TextFile): Stretch[] {
  const { dialect, start, end } = layout;
  const parts = Math.ceil((end - start) / (options.splitBytes ?? SPLIT_BYTES));
  const edge = (index: number): number => start + Math.floor(((end - start) * index) / parts);
  const base = { file, dialect, timeFormat: options.timeFormat, end };
  return Array.from({ length: parts }, (_, i) => ({ ...base, from: edge(i), to: edge(i + 1), aligned: i === 0 }));
}

async function* inTurn(stretches: readonly Stretch[]): AsyncGenerator<Scanned> {
  for (const stretch of stretches) yield await scanStretch.run(stretch);
}

export async function surveyTexts(texts: readonly TextFile[], job: Job): Promise<Contents[]> {
  const stretches = texts.map(stretchesOf);
  const all = stretches.flat();
  const small = all.reduce((bytes, { from, to }) => bytes + to - from, 0) < PARALLEL_BYTES;
  const step = `reading ${texts.length === 1 ? texts[0].file.name : count(texts.length, 'file')}`;
  const results = small ? inTurn(all) : job.stream(step, scanStretch, all, 4 * job.pool.threads);
  const contents: Contents[] = [];
  for (const [index, text] of texts.entries()) {
    const tally = new Tally(text);
    for (const stretch of stretches[index]) await tally.add(stretch, (await results.next()).value as Scanned);
    contents.push(tally.isUtf8 ? tally.finish(job) : await surveyWestern(text, job));
  }
  return contents;
}

async function surveyWestern({ file: given, options, encoding }: TextFile, job: Job): Promise<Contents> {
  await checkWestern(given, encoding === undefined);
  job.note(`${given.name}: the text is not UTF-8, so it is read as Windows-1252 (--encoding names another)`);
  const text = await openText(await transcode(given, WESTERN, job), { ...options, encoding: 'utf-8' }, job);
  const [contents] = await surveyTexts(
    [text ?? fail('file', 'this file is empty', { place: { file: given.name } })],
    job,
  );
  return { ...contents, inferred: { ...contents.inferred, encoding: WESTERN } };
}

/** Joins the scans of one file, in order. */
class Tally {
  isUtf8: boolean;
  private readonly profiles = new Map<string, Profile>();
  private readonly splits: TextSplit[] = [];
  private at: number;
  private line: number;
  private rows = 0;
  private shortRows = 0;
  private firstShortLine: number | undefined;
  private fault: Contents['fault'];

  constructor(private readonly text: TextFile) {
    const { start, line, dialect } = text.layout;
    [this.at, this.line] = [start, line];
    for (const name of dialect.format === 'csv' ? dialect.names : []) this.profiles.set(name, emptyProfile());
    this.isUtf8 = text.encoding !== undefined || ![...this.profiles.keys()].some((name) => name.includes('\ufffd'));
  }

  async add(stretch: Stretch, guessed: Scanned): Promise<void> {
    if (!this.isUtf8 || this.at >= stretch.to) return;
    const { pieces, obstacle } =
      guessed.start === this.at ? guessed : await scanStretch.run({ ...stretch, from: this.at, aligned: true });
    const { file, dialect } = stretch;
    for (const { start, bytes, rows, lineCount, profiles, fault, short } of pieces) {
      const { line, rows: firstRow } = this;
      for (const [name, profile] of profiles) {
        this.profiles.set(name, mergeProfile(this.profiles.get(name) ?? emptyProfile(), profile, line));
      }
      if (this.profiles.size > MAX_COLUMNS) failOnWidth({ file: file.name });
      if (rows > 0) this.splits.push({ format: 'text', file, dialect, start, bytes, firstRow, rows, firstLine: line });
      this.fault ??= fault && { line: line + fault.line, cause: fault.cause };
      this.firstShortLine ??= short && line + short.line;
      this.shortRows += short?.rows ?? 0;
      this.at += bytes;
      this.line += lineCount;
      this.rows += rows;
    }
    const place = { file: file.name, line: this.line };
    if (obstacle === 'encoding') this.isUtf8 = false;
    if (obstacle === 'length') failOnLength(place);
    if (obstacle === 'width') failOnWidth(place);
    if (obstacle === 'depth') {
      fail('limit', `values are nested more than ${MAX_JSON_DEPTH} deep`, { place, hint: 'flatten them' });
    }
    // Nothing marks where the next item of an array starts, so no later row can be saved.
    if (this.fault && dialect.format === 'json' && dialect.array) {
      fail('file', this.fault.cause, {
        place: { file: file.name, line: this.fault.line },
        hint: 'a JSON file holds an array of objects, or one object on each line',
      });
    }
  }

  finish(job: Job): Contents {
    const { file, layout } = this.text;
    for (const note of layout.notes) job.note(`${file.name}: ${note}`);
    if (this.shortRows > 0) {
      const others = this.shortRows > 1 ? ` (and ${count(this.shortRows - 1, 'more row')})` : '';
      job.warn(
        `${file.name}, line ${this.firstShortLine}${others}: cells are missing at the end, and are read as null`,
      );
    }
    const { dialect, inferred } = layout;
    const columns = [...this.profiles]
      // A separator at the end of every row is no column.
      .filter(([name, { facts }], index) => facts !== 0 || name !== defaultName(index) || inferred.header === false)
      .map(([name, profile]) => ({ name, profile }));
    const separator = dialect.format === 'csv' ? dialect.separator : undefined;
    const decimalMark = dialect.format === 'json' ? '.' : (this.text.options.decimalMark as DecimalMark | undefined);
    return { columns, rows: this.rows, splits: this.splits, inferred, separator, decimalMark, fault: this.fault };
  }
}
