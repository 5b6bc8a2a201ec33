/** Finds a delimited file's separator and header, from its first rows. */
import { count, fail, quoted } from '../../core/errors.ts';
import { failOnLength, failOnWidth, MAX_COLUMNS } from '../limits.ts';
import { separatorNamed, type ReadOptions } from '../options.ts';
import { CsvScanner } from './csv-records.ts';
import type { Head, Layout } from './layout.ts';
import { NUMBER } from './numbers.ts';
import { ANY_TIME, classifier, TEXT } from './profile.ts';

interface Row {
  readonly cells: readonly string[];
  /** How many cells hold anything. */
  readonly filled: number;
  readonly start: number;
  readonly end: number;
  /** The line ends before it starts, and before it ends. */
  readonly line: number;
  readonly endLine: number;
  readonly afterBlank: boolean;
}

const SAMPLE_ROWS = 60;
const SEPARATORS = [',', '\t', ';', '|', '\x01'];
const SEPARATOR_WORDS = new Map([
  ['\t', 'tabs'],
  [';', 'semicolons'],
  [' ', 'spaces'],
]);

function sampleRows({ bytes, start, end }: Head, separator: string, backslashes: boolean, from: number): Row[] {
  const copy = Buffer.from(bytes);
  const scanner = new CsvScanner(copy, { separator, backslashes }, bytes.length === end - start);
  const width = Math.min(MAX_COLUMNS, bytes.length) + 1;
  const bounds = new Int32Array(2 * width);
  const rows: Row[] = [];
  let afterBlank = false;
  for (scanner.at = from; scanner.at < bytes.length && rows.length < SAMPLE_ROWS; afterBlank = scanner.filled === 0) {
    const { at, line } = scanner;
    if (!scanner.next(bounds, 0, width)) break;
    if (scanner.filled === 0) continue;
    const length = Math.min(width, separator === ' ' ? scanner.filled : scanner.cells);
    const cells = Array.from({ length }, (_, i) => copy.toString('utf8', bounds[2 * i], bounds[2 * i + 1]).trim());
    const filled = cells.filter((cell) => cell !== '').length;
    rows.push({ cells, filled, start: at, end: scanner.at, line, endLine: scanner.line, afterBlank });
  }
  return rows;
}

/** The commonest number of cells, if it is above one, and how many rows have it. */
function usualWidth(rows: readonly Row[]): { width: number; rows: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) if (cells.length > 1) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width, most] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [1, 0];
  return { width, rows: most };
}

type Facts = (cell: string) => number;
const VALUE = NUMBER | ANY_TIME;

function findSeparator(sample: (separator: string) => Row[], tabs: boolean, facts: Facts): string {
  const scored = SEPARATORS.map((separator) => {
    const rows = sample(separator);
    const usual = usualWidth(rows);
    const split = rows.filter(({ cells }) => cells.length > 1).length;
    // Between separators that split as evenly, the right one leaves numbers and times whole.
    const times = rows.at(-1)?.cells.some((cell) => facts(cell) & ANY_TIME) ?? false;
    const order = [split + usual.rows, Number(tabs && separator === '\t'), Number(times), usual.width];
    return { separator, order, plausible: split * 2 > rows.length || (split > 1 && rows.at(-1)?.cells.length !== 1) };
  });
  const rank = (a: number[], b: number[]): number => b.map((value, i) => value - a[i]).find((gap) => gap !== 0) ?? 0;
  const best = scored.sort((a, b) => rank(a.order, b.order))[0];
  if (best.plausible) return best.separator;
  const spaced = sample(' ');
  const even = usualWidth(spaced).rows > 0.8 * spaced.length && spaced.length > 1;
  if (even && !(facts(spaced[spaced.length - 1].cells.join(' ')) & ANY_TIME)) return ' ';
  return best.order[0] > 0 ? best.separator : ',';
}

/** Titles and details of the export may stand above the header. Gives no header for a file that starts with data. */
function findHeader(rows: readonly Row[], facts: Facts): { header?: Row; first: Row } {
  const { width } = usualWidth(rows);
  const hasValue = rows.map(({ cells }) => cells.some((cell) => facts(cell) & VALUE));
  const allText = rows.map(({ cells }) => cells.every((cell) => cell === '' || facts(cell) === TEXT));
  const isPreamble = (row: Row, index: number): boolean =>
    row.filled < Math.min(2, width) ||
    row.cells[0].startsWith('# ') ||
    rows.some(
      (later, at) =>
        at > index &&
        allText[at] &&
        hasValue[at + 1] &&
        rows.slice(index, at).every(({ filled }) => later.filled + Number(later.afterBlank) > filled) &&
        !rows.slice(0, index).some((earlier, before) => allText[before] && earlier.filled >= later.filled),
    );
  const data = rows.findIndex((row, index) => hasValue[index] && !isPreamble(row, index));
  const above = rows
    .slice(0, data < 0 ? rows.length : data)
    .filter((row) => !row.cells[0].startsWith('# ') || width > 1);
  let header: Row | undefined;
  for (const row of above) {
    // pandas leaves the first name empty.
    const names = ({ cells, filled }: Row): number => filled + Number(cells[0] === '' && filled === cells.length - 1);
    const fits = row.cells.length >= width - 1 && (width === 1 || names(row) > 1);
    if (!fits || (data < 0 && header && names(header) * 2 > width)) continue;
    if (!header || names(row) + Number(row.afterBlank) > names(header)) header = row;
  }
  if (header || data < 0) return { header: header ?? rows[0], first: rows[0] };
  // Names may be numbers, such as years; then some column has a word above its values.
  const [first, ...rest] = rows.slice(data);
  const named = first.cells.some(
    (cell, i) =>
      /^\p{L}\D*$/u.test(cell) &&
      facts(cell) === TEXT &&
      rest.length > 0 &&
      rest.every((row) => facts(row.cells[i] ?? '') & VALUE),
  );
  return named ? { header: first, first } : { first };
}

export const defaultName = (index: number): string => `column${index + 1}`;

function uniqueNames(cells: readonly string[], notes: string[]): string[] {
  const taken = new Set(cells);
  const used = new Set<string>();
  const suffixes = new Map<string, number>();
  return cells.map((cell, index) => {
    let name = cell || defaultName(index);
    const stem = name;
    while (used.has(name) || (name !== cell && taken.has(name))) {
      suffixes.set(stem, (suffixes.get(stem) ?? 1) + 1);
      name = `${stem}_${suffixes.get(stem)}`;
    }
    if (cell !== '' && name === `${cell}_2`) notes.push(`the second column named ${quoted(cell)} is called ${name}`);
    used.add(name);
    return name;
  });
}

export function csvLayout(head: Head, options: ReadOptions, tabs: boolean): Layout {
  const classify = classifier(options.timeFormat);
  const facts: Facts = (cell) => (cell === '' ? 0 : classify(Buffer.from(cell), 0, Buffer.byteLength(cell)));
  const opening = head.bytes.toString('latin1', 0, 2 ** 16);
  const declared = /^"?sep=([^"\r\n])"?[\t,;]*(?:\r\n?|\n)/i.exec(opening);
  const backslashes = /[^\\]\\"[^",;|\t\r\n]/.test(opening) && !/[^\\,;|\t\r\n]""[^,;|\t\r\n]/.test(opening);
  const sample = (separator: string): Row[] => sampleRows(head, separator, backslashes, declared?.[0].length ?? 0);
  const given = options.separator === undefined ? declared?.[1] : separatorNamed(options.separator);
  const separator = given ?? findSeparator(sample, tabs, facts);
  const rows = sample(separator);
  const line = head.line + (declared ? 1 : 0);
  const place = { file: head.file.name, line };
  if (rows.length === 0 && head.bytes.length > 2 ** 20) failOnLength(place);
  if (rows.length === 0)
    fail('file', 'no header or rows were found', { place, hint: 'check that this is the right file' });
  if (rows.some(({ cells }, index) => cells.length > MAX_COLUMNS && index < 3)) failOnWidth(place);

  const found = findHeader(rows, facts);
  const header = options.header === false ? undefined : (found.header ?? (options.header ? found.first : undefined));
  const first = header ?? (options.header === false ? rows[0] : found.first);
  const body = rows.filter(({ start }) => start > first.start);
  const width = Math.max(first.cells.length, header ? 0 : usualWidth(rows).width);
  const cells = Array.from({ length: width }, (_, index) => header?.cells[index] ?? '');
  // R names no column of row numbers.
  if (
    header &&
    body.length > 0 &&
    body.every((row, i) => row.cells.length === width + 1 && row.cells[0] === `${i + 1}`)
  ) {
    if (body.some((row) => row.cells[width] !== '')) cells.unshift('');
  }
  if (options.columnNames && options.columnNames.length !== cells.length) {
    fail('option', `--columns has ${count(options.columnNames.length, 'name')} for ${count(cells.length, 'column')}`, {
      place: { file: head.file.name },
      hint: 'give one name for each column, or check --separator',
    });
  }

  const notes: string[] = [];
  const usual = separator === (tabs ? '\t' : ',');
  if (given === undefined && !usual)
    notes.push(`cells are separated by ${SEPARATOR_WORDS.get(separator) ?? quoted(separator)}`);
  if (first !== rows[0]) notes.push(`the table starts on line ${line + first.line}; what is above it is left out`);
  if (!header && options.header === undefined && !options.columnNames) {
    notes.push('there is no header, so the columns are column1, column2 and so on (--columns names them)');
  }
  return {
    dialect: { format: 'csv', separator, backslashes, names: uniqueNames(options.columnNames ?? cells, notes) },
    start: head.start + (header ? header.end : first.start),
    end: head.end,
    line: line + (header ? header.endLine : first.line),
    notes,
    inferred: { ...(given === undefined && !usual && { separator }), ...(!header && { header: false }) },
  };
}
