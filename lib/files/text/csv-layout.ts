/** Finds a delimited file's separator and header, from its first rows. */
import { count, fail, quoted } from '../../core/errors.ts';
import { failOnLength, failOnWidth, MAX_COLUMNS, MAX_LINE_BYTES } from '../limits.ts';
import { separatorNamed, type ReadOptions } from '../options.ts';
import { LINE_FEED, RETURN } from './cells.ts';
import { findHeader, usualWidth, type Facts, type Row } from './csv-header.ts';
import { CsvScanner } from './csv-records.ts';
import type { Head, Layout } from './dialect.ts';
import { ANY_TIME, classifier } from './profile.ts';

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
  const lineless =
    head.bytes.length > MAX_LINE_BYTES && !head.bytes.includes(LINE_FEED) && !head.bytes.includes(RETURN);
  if (lineless) failOnLength({ file: head.file.name, line: head.line });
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
