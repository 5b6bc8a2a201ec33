/** JSON files that are one object around a table, as web APIs answer and as pandas saves by default. */
import { readRange, type FileRef } from '../../runtime/file.ts';
import type { Job } from '../../runtime/job.ts';
import { spool } from '../fetch.ts';
import { asBuffer } from './cells.ts';
import type { Layout } from './dialect.ts';
import { END, INVALID, JsonScanner, OPEN_LIST, OPEN_OBJECT, TOO_DEEP } from './json-scanner.ts';
import { eachItem, eachMember } from './json-values.ts';
import { HEAD_BYTES } from './layout.ts';

/** Such a document is held in memory while its table is found. */
const MOST_DOCUMENT_BYTES = 2 ** 28;
const TABLE_NAMES = ['data', 'records', 'rows', 'results', 'events', 'value'];

interface Span {
  readonly key: string;
  readonly start: number;
  readonly end: number;
  readonly line: number;
}

/** The members of the object, or the items of the list, that the scanner is at. */
function spansAt(scanner: JsonScanner, start: number): Span[] {
  const spans: Span[] = [];
  const visit = (key = String(spans.length)): void => {
    scanner.peek();
    const { at, line } = scanner;
    scanner.skip(1);
    spans.push({ key, start: at, end: scanner.at, line });
  };
  scanner.at = start;
  if (scanner.peek() === OPEN_LIST) eachItem(scanner, visit);
  else eachMember(scanner, visit);
  return spans;
}

/** The members of the one object that the bytes hold; false if more follows it; undefined if it is not whole. */
function onlyObject(bytes: Buffer): Span[] | false | undefined {
  const scanner = new JsonScanner(bytes);
  try {
    const members = spansAt(scanner, 0);
    return scanner.peek() === END && members;
  } catch (error) {
    if (error !== INVALID && error !== TOO_DEEP) throw error;
    return scanner.at >= bytes.length ? undefined : false;
  }
}

/** Where the table is, if the file is such a document; it may have been copied to JSON Lines. */
export async function tableInDocument(
  file: FileRef,
  layout: Layout,
  job: Job,
): Promise<{ file: FileRef; layout: Layout } | undefined> {
  const size = layout.end - layout.start;
  if (size > MOST_DOCUMENT_BYTES) return undefined;
  if (onlyObject(asBuffer(await readRange(file, layout.start, Math.min(size, HEAD_BYTES)))) === false) return undefined;
  const bytes = asBuffer(await readRange(file, layout.start, size));
  const members = onlyObject(bytes);
  if (!members || members.length === 0) return undefined;
  const opening = ({ start }: Span): string => bytes.toString('latin1', start, start + 256);
  const tables = members.filter((member) => /^\[\s*\{/.test(opening(member)));
  // One event may hold a list of objects too, but then it has a time beside it.
  const timeless = members.every((member) => !/^("\d|\d{9})/.test(opening(member)));
  const table =
    tables.find(({ key }) => TABLE_NAMES.includes(key)) ?? (timeless && tables.length === 1 ? tables[0] : undefined);
  if (table) {
    const [start, end, line] = [layout.start + table.start + 1, layout.start + table.end - 1, layout.line + table.line];
    const notes = [`the rows are those of the list ${table.key}`];
    return { file, layout: { ...layout, dialect: { format: 'json', array: true }, start, end, line, notes } };
  }
  const lines = transposed(bytes, members);
  if (!lines) return undefined;
  const copy = await spool(file.name, [lines], job);
  return { file: copy, layout: { ...layout, start: 0, end: lines.length, line: 1 } };
}

/** `{"a": {"0": 1}}`, `{"a": [1]}` or `{"columns": ["a"], "data": [[1]]}`, as JSON Lines. */
function transposed(bytes: Buffer, members: readonly Span[]): Buffer | undefined {
  const holds = (span: Span | undefined, ...opens: number[]): span is Span => opens.includes(bytes[span?.start ?? -1]);
  if (!members.every((member) => holds(member, OPEN_LIST, OPEN_OBJECT))) return undefined;
  const scanner = new JsonScanner(bytes);
  const inside = ({ start }: Span): Span[] => spansAt(scanner, start);
  const text = ({ start, end }: Span): string => bytes.toString('utf8', start, end);
  const asLines = (names: readonly string[], rows: readonly Span[][]): Buffer =>
    Buffer.concat(
      rows.map((cells) => Buffer.from(`{${cells.map((cell, i) => `${names[i]}:${text(cell)}`).join(',')}}\n`)),
    );
  const [header, data] = ['columns', 'data'].map((name) => members.find(({ key }) => key === name));
  if (holds(header, OPEN_LIST) && holds(data, OPEN_LIST) && inside(data).every((row) => holds(row, OPEN_LIST))) {
    const [names, rows] = [inside(header).map(text), inside(data).map(inside)];
    const even = rows.every(({ length }) => length === names.length) && names.every((name) => name.startsWith('"'));
    return even ? asLines(names, rows) : undefined;
  }
  const columns = members.map(inside);
  const [first] = columns;
  const aligned = (column: Span[]): boolean =>
    column.length === first.length && column.every(({ key }, row) => key === first[row].key && /^\d/.test(key));
  if (columns.length < 2 || !columns.every(aligned)) return undefined;
  return asLines(
    members.map(({ key }) => JSON.stringify(key)),
    first.map((_, row) => columns.map((column) => column[row])),
  );
}
