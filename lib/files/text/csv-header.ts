/** Tells a header from the titles above it and the data below. In doubt, the earlier row is the header. */
import { NUMBER } from './numbers.ts';
import { ANY_TIME, TEXT } from './profile.ts';

export interface Row {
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

/** The bits that a profile would give a cell. */
export type Facts = (cell: string) => number;

const VALUE = NUMBER | ANY_TIME;

/** The commonest number of cells, if it is above one, and how many rows have it. */
export function usualWidth(rows: readonly Row[]): { width: number; rows: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) if (cells.length > 1) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width, most] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [1, 0];
  return { width, rows: most };
}

/** pandas leaves the first name empty, which counts for a name when it is the only gap. */
const nameCount = ({ cells, filled }: Row): number => filled + Number(cells[0] === '' && filled === cells.length - 1);

/** The index of the first row of data: one with a number or a time that is no detail of the export. Or -1. */
function firstData(rows: readonly Row[], width: number, facts: Facts): number {
  const hasValue = rows.map(({ cells }) => cells.some((cell) => facts(cell) & VALUE));
  const allText = rows.map(({ cells }) => cells.every((cell) => cell === '' || facts(cell) === TEXT));
  const heads = (at: number, index: number): boolean => {
    const { filled, afterBlank } = rows[at];
    return (
      at > index &&
      allText[at] &&
      hasValue[at + 1] &&
      rows.slice(index, at).every((between) => between.filled < filled + Number(afterBlank)) &&
      rows
        .slice(0, index)
        .every((earlier, before) => !allText[before] || nameCount(earlier) < filled || isLabel(earlier))
    );
  };
  const isDetail = (index: number): boolean =>
    rows[index].filled < Math.min(2, width) || rows.some((_, at) => heads(at, index));
  return rows.findIndex((_, index) => hasValue[index] && !isDetail(index));
}

/** `Exported by:,Ann`. */
const isLabel = ({ cells, filled }: Row): boolean => filled <= 2 && cells[0].endsWith(':');

/** `first` is where the table starts. There is no header if that row is data. */
export function findHeader(all: readonly Row[], facts: Facts): { header?: Row; first: Row } {
  const comments = all.findIndex(({ cells }) => !cells[0].startsWith('#'));
  // NumPy and others write the header as the last comment; but then data follows at once.
  const commented = comments > 0 && all[comments].cells.some((cell) => facts(cell) & VALUE);
  const rows = all.slice(Math.max(0, comments - Number(commented)));
  const { width } = usualWidth(rows);
  const data = firstData(rows, width, facts);
  let header: Row | undefined;
  for (const row of data < 0 ? rows : rows.slice(0, data)) {
    const fits = row.cells.length >= width - 1 && (width === 1 || nameCount(row) > 1) && !isLabel(row);
    if (!fits || row.cells.some((cell) => facts(cell) & ANY_TIME)) continue;
    const settled = header && data < 0 && nameCount(header) * 2 > width;
    const detail = header?.cells.some((cell) => facts(cell) & VALUE);
    if (!header || detail || (!settled && nameCount(row) > nameCount(header))) header = row;
  }
  if (header || data < 0) return { header: header ?? rows[0], first: rows[0] };
  const [first, ...rest] = rows.slice(data);
  // Names may be numbers, such as years; then some column has a word above its values.
  const isName = (cell: string, column: number): boolean =>
    /^\p{L}\D*$/u.test(cell) && facts(cell) === TEXT && rest.every(({ cells }) => facts(cells[column] ?? '') & VALUE);
  const timed = first.cells.map(facts).filter((bits) => bits & ANY_TIME).length === 1;
  return rest.length > 0 && !timed && first.cells.some(isName) ? { header: first, first } : { first };
}
