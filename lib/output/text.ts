/** Rows as CSV and as JSON Lines. */
import type { Batch, Column } from '../core/column.ts';
import { jsonFormatter, textFormatter } from '../core/format.ts';
import { isNested } from '../core/types.ts';
import { valueReader } from '../core/values.ts';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first. */
const defused = (text: string): string => (/^(\s*[=+\-@]|[\t\r])/.test(text) && !NUMBER.test(text) ? `'${text}` : text);

/** Empty text is quoted, to tell it from null. So is text with a separator that some spreadsheets split on. */
const csvCell = (text: string): string => (/^$|[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

const csvText = (text: string, raw: boolean): string => csvCell(raw ? text : defused(text));

export const csvHeader = (names: readonly string[], raw: boolean): string =>
  `${names.map((name) => csvText(name, raw)).join(',')}\n`;

function csvReader(column: Column, raw: boolean): (row: number) => string {
  const [read, format, { type }] = [valueReader(column), textFormatter(column.type), column];
  const free = type.kind === 'string' || type.kind === 'bytes' || isNested(type);
  return (row) => {
    const value = read(row);
    return value === null ? '' : free ? csvText(format(value), raw) : format(value);
  };
}

function jsonReader(column: Column): (row: number) => string {
  const [read, format] = [valueReader(column), jsonFormatter(column.type)];
  return (row) => format(read(row));
}

const CHUNK = 2 ** 20;

/** Each row is each cell after its prefix, then the ending. */
function lines(
  length: number,
  prefixes: readonly string[],
  cells: readonly ((row: number) => string)[],
  ending: string,
): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  let text = '';
  for (let row = 0; row < length; row++) {
    for (let index = 0; index < cells.length; index++) text += prefixes[index] + cells[index](row);
    text += ending;
    if (text.length < CHUNK && row + 1 < length) continue;
    chunks.push(Buffer.from(text));
    text = '';
  }
  return chunks;
}

export function csvRows({ length, columns }: Batch, raw: boolean): Uint8Array[] {
  const cells = [...columns.values()].map((column) => csvReader(column, raw));
  return lines(
    length,
    cells.map((_, index) => (index === 0 ? '' : ',')),
    cells,
    '\n',
  );
}

export function jsonRows({ length, columns }: Batch): Uint8Array[] {
  const prefixes = [...columns.keys()].map((name, index) => `${index === 0 ? '{' : ','}${JSON.stringify(name)}:`);
  return lines(length, prefixes, [...columns.values()].map(jsonReader), '}\n');
}
