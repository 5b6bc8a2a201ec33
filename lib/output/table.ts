/** Rows as a table for people. It rounds and shortens; the other formats never do. */
import type { Batch, Column } from '../core/column.ts';
import { printable } from '../core/errors.ts';
import { textFormatter } from '../core/format.ts';
import { isNumeric, type Field } from '../core/types.ts';
import { valuesOf } from '../core/values.ts';

const MOST_CHARACTERS = 48;

/** East Asian characters and emoji take two cells of a terminal, and accents none. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const wide = text.match(/[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{1f300}-\u{3ffff}]/gu);
  return [...text.replace(/\p{Mn}|\p{Cf}/gu, '')].length + (wide?.length ?? 0);
}

function shortened(text: string): string {
  const characters = [...printable(text.slice(0, 4 * MOST_CHARACTERS))];
  return characters.length > MOST_CHARACTERS
    ? `${characters.slice(0, MOST_CHARACTERS - 1).join('')}…`
    : characters.join('');
}

function cellsOf(column: Column): string[] {
  const { kind } = column.type;
  const format = textFormatter(column.type);
  return valuesOf(column).map((value) => {
    if (value === null) return 'null';
    if (kind === 'time') return format(value).replace('T', ' ').replace('Z', '');
    const rounded = kind === 'float' && typeof value === 'number';
    return shortened(
      format(rounded ? Number(Math.abs(value) < 1000 ? value.toPrecision(6) : value.toFixed(2)) : value),
    );
  });
}

/** One array of cells for each column. */
export const tableCells = (batch: Batch): string[][] => [...batch.columns.values()].map(cellsOf);

export interface TableColumn {
  readonly title: string;
  readonly right: boolean;
  readonly width: number;
}

export function layOut(fields: readonly Field[], cells: readonly (readonly string[])[]): TableColumn[] {
  return fields.map(({ name, type }, index) => {
    const title = shortened(name) + (type.kind === 'time' ? ' (UTC)' : '');
    const width = (cells[index] ?? []).reduce((widest, cell) => Math.max(widest, widthOf(cell)), widthOf(title));
    return { title, right: isNumeric(type), width };
  });
}

function line(columns: readonly TableColumn[], cell: (index: number) => string): string {
  const padded = columns.map(({ right, width }, index) => {
    const padding = ' '.repeat(Math.max(0, width - widthOf(cell(index))));
    return right ? padding + cell(index) : cell(index) + padding;
  });
  return `${padded.join('  ').trimEnd()}\n`;
}

export const tableHeader = (columns: readonly TableColumn[]): string =>
  line(columns, (index) => columns[index].title) + line(columns, (index) => '-'.repeat(columns[index].width));

export const tableRows = (columns: readonly TableColumn[], cells: readonly (readonly string[])[]): string =>
  (cells[0] ?? []).map((_, row) => line(columns, (index) => cells[index][row])).join('');

/** A whole table. Columns that do not fit in the width go into further tables below. */
export function renderTable(fields: readonly Field[], cells: readonly (readonly string[])[], width = Infinity): string {
  const columns = layOut(fields, cells);
  const blocks: string[] = [];
  for (let from = 0, to = 0; from < columns.length; from = to) {
    for (let used = -2; to < columns.length && (to === from || used + 2 + columns[to].width <= width); to++) {
      used += 2 + columns[to].width;
    }
    blocks.push(tableHeader(columns.slice(from, to)) + tableRows(columns.slice(from, to), cells.slice(from, to)));
  }
  return blocks.join('\n');
}
