/** Rows as CSV and as JSON Lines. */
import type { Batch, Column } from '../core/column.ts';
import { entryCount } from '../core/dictionary.ts';
import { jsonFormatter, textFormatter, type Formatter } from '../core/format.ts';
import { isNested, type DataType } from '../core/types.ts';
import { valueReader } from '../core/values.ts';
import { ByteWriter } from './bytes.ts';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first. */
const defused = (text: string): string => (/^(\s*[=+\-@]|[\t\r])/.test(text) && !NUMBER.test(text) ? `'${text}` : text);

/** Empty text is quoted, to tell it from null. So is text with a separator that some spreadsheets split on. */
const csvCell = (text: string): string => (/^$|[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

const csvText = (text: string, raw: boolean): string => csvCell(raw ? text : defused(text));

export const csvHeader = (names: readonly string[], raw: boolean): string =>
  `${names.map((name) => csvText(name, raw)).join(',')}\n`;

/** How a format spells what is not a number. */
interface Spelling {
  readonly missing: Uint8Array;
  /** What goes on each side of a time. */
  readonly quote: Uint8Array;
  readonly formatter: (type: DataType) => Formatter;
}

const encoded = (text: string): Uint8Array => new TextEncoder().encode(text);

function cellWriter(column: Column, { quote, formatter }: Spelling, out: ByteWriter): (row: number) => void {
  const [read, format] = [valueReader(column), formatter(column.type)];
  const spell = (row: number): void => out.text(format(read(row)));
  if (column.layout === 'text' && entryCount(column.dictionary) < column.length / 2) {
    const entries = new Array<Uint8Array | undefined>(entryCount(column.dictionary));
    return (row) => out.copy((entries[column.codes[row]] ??= Buffer.from(format(read(row)))));
  }
  if (column.layout !== 'number') return spell;
  const { values } = column;
  if (column.type.kind === 'int') return (row) => out.integer(values[row]);
  if (column.type.kind === 'float')
    return (row) => (Number.isFinite(values[row]) ? out.float(values[row]) : spell(row));
  if (column.type.kind !== 'time') return spell;
  return (row) => {
    out.copy(quote);
    out.time(values[row]);
    out.copy(quote);
  };
}

/** Each row is each cell after its prefix, then the ending. */
function lines(batch: Batch, prefixes: readonly string[], ending: string, spelling: Spelling): Uint8Array[] {
  const [out, end] = [new ByteWriter(), encoded(ending)];
  const cells = [...batch.columns.values()].map((column, index) => {
    return { prefix: encoded(prefixes[index]), valid: column.valid, write: cellWriter(column, spelling, out) };
  });
  for (let row = 0; row < batch.length; row++) {
    for (const { prefix, valid, write } of cells) {
      out.copy(prefix);
      if (valid === null || valid[row] === 1) write(row);
      else out.copy(spelling.missing);
    }
    out.copy(end);
  }
  return out.finish();
}

export function csvRows(batch: Batch, raw: boolean): Uint8Array[] {
  const formatter = (type: DataType): Formatter => {
    const format = textFormatter(type);
    return type.kind === 'string' || type.kind === 'bytes' || isNested(type)
      ? (value) => csvText(format(value), raw)
      : format;
  };
  const prefixes = [...batch.columns.keys()].map((_, index) => (index === 0 ? '' : ','));
  return lines(batch, prefixes, '\n', { missing: encoded(''), quote: encoded(''), formatter });
}

export function jsonRows(batch: Batch): Uint8Array[] {
  const prefixes = [...batch.columns.keys()].map((name, index) => `${index === 0 ? '{' : ','}${JSON.stringify(name)}:`);
  return lines(batch, prefixes, '}\n', { missing: encoded('null'), quote: encoded('"'), formatter: jsonFormatter });
}
