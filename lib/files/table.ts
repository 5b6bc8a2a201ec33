/** One split in memory, whatever its format, giving columns as the types that are asked for. */
import { nullColumn, type Batch, type Column } from '../core/column.ts';
import { convertColumn } from '../core/convert.ts';
import { fail, HindcastError, quoted, type Place } from '../core/errors.ts';
import { jsonFormatter, textFormatter } from '../core/format.ts';
import { keyColumn } from '../core/keys.ts';
import { INT, isNested, sameType, structOf, typeName, type DataType, type Field } from '../core/types.ts';
import { valueReader } from '../core/values.ts';
import { readParquet } from '../parquet/reader.ts';
import { readRange } from '../runtime/file.ts';
import { readArrow } from './ipc/reader.ts';
import type { Split, SplitColumn, SplitSource, TextSplit } from './split.ts';
import { asBuffer, cellText, repeatedCells, type Cells, type Records } from './text/cells.ts';
import { parseCells, type Parsed } from './text/parse.ts';
import { scanRecords } from './text/pieces.ts';
import { localizeColumn, zoneOf } from './times/reading.ts';
import { storedTimes } from './times/stored.ts';

export const readStored = (source: Exclude<SplitSource, TextSplit>, names: readonly string[]): Promise<Batch> =>
  source.format === 'parquet' ? readParquet(source, names) : readArrow(source, names);

async function textBytes({ file, start, bytes }: TextSplit): Promise<Buffer> {
  return asBuffer(await readRange(file, start, bytes));
}

export async function loadTable(split: Split, names: readonly string[]): Promise<Table> {
  const { source, columns, rows } = split;
  const own = names.flatMap((name) => columns.get(name) ?? []).filter(({ constant }) => constant === undefined);
  const stored = own.map(({ name }) => name);
  if (source.format !== 'text') return new Table(split, undefined, await readStored(source, stored));
  const bytes = await textBytes(source);
  const records = scanRecords(bytes, source.dialect, { stop: bytes.length, complete: true, rows });
  if (records.rows !== rows) {
    fail('file', 'this file changed while it was being read', {
      place: { file: source.file.name },
      hint: 'try again once it is complete',
    });
  }
  return new Table(split, records, undefined);
}

/** NaN is how many programs write a missing key. */
export function withoutNaN(column: Column): Column {
  if (column.layout !== 'number' || column.type.kind !== 'float' || !column.values.includes(NaN)) return column;
  const valid = Uint8Array.from(column.values, (value, row) => (Number.isNaN(value) ? 0 : (column.valid?.[row] ?? 1)));
  return { ...column, valid };
}

function convertKeys(column: Column, type: DataType): Column {
  if (sameType(column.type, type) || isNested(column.type)) return convertColumn(column, type);
  const present = withoutNaN(column);
  if (type.kind === 'string') return keyColumn([present], present.length);
  return convertColumn(
    column.type.kind === 'float' && type.kind === 'decimal' ? convertColumn(present, INT) : present,
    type,
  );
}

export class Table {
  private readonly parsed = new Map<string, Parsed>();

  constructor(
    private readonly split: Split,
    private readonly records: Records | undefined,
    private readonly stored: Batch | undefined,
  ) {}

  /** What is wrong with each malformed row. */
  get faults(): ReadonlyMap<number, string> {
    return this.records?.faults ?? new Map<number, string>();
  }

  parse(name: string, type: DataType): Parsed {
    const key = `${typeName(type)}\0${name}`;
    let parsed = this.parsed.get(key);
    if (!parsed) this.parsed.set(key, (parsed = this.convert(this.split.columns.get(name), type)));
    return parsed;
  }

  /** Fails on a cell that is not of its column's type, unless `kept` has a 0 for its row. */
  batch(fields: readonly Field[], kept: Uint8Array | null = null): Batch {
    const columns = fields.map(({ name, type }) => {
      const { column, unreadable } = this.parse(name, type);
      const row = unreadable.find((row) => kept?.[row] !== 0);
      if (row === undefined) return [name, column] as const;
      const cause = `${name} holds ${quoted(this.text(name, row))}, which cannot be read as ${typeName(type)}`;
      return this.failAt(row, cause, `correct it, or read the column as text with --type ${name}=string`);
    });
    return { length: this.split.rows, columns: new Map(columns) };
  }

  /** A cell, for a message. */
  text(name: string, row: number): string {
    const reading = this.split.columns.get(name);
    const cells = reading && this.cells(reading);
    if (cells) return cellText(cells, row);
    const column = reading && this.stored?.columns.get(reading.name);
    const value = column ? valueReader(column)(row) : null;
    return column && value !== null ? textFormatter(column.type)(value) : '';
  }

  /** Lines and rows count from 1. */
  position(row: number): { readonly file: string } & ({ readonly line: number } | { readonly row: number }) {
    const { source, firstRow } = this.split;
    const file = source.file.name;
    if (source.format !== 'text' || !this.records) return { file, row: firstRow + row + 1 };
    return { file, line: source.firstLine + this.records.lines[row] };
  }

  failAt(row: number, cause: string, hint: string): never {
    const position = this.position(row);
    const place: Place = 'line' in position ? position : { file: position.file };
    return fail('bad-row', 'row' in position ? `row ${position.row}: ${cause}` : cause, { place, hint });
  }

  /** Whole rows as the file has them; as JSON, if it is not text. */
  async originals(rows: readonly number[]): Promise<string[]> {
    const { source, columns } = this.split;
    if (source.format === 'text') {
      const { starts } = this.records as Records;
      const bytes = await textBytes(source);
      const end = (row: number): number => (row + 1 < source.rows ? starts[row + 1] : bytes.length);
      return rows.map((row) => bytes.toString('utf8', starts[row], end(row)).trimEnd());
    }
    const fields = [...columns.values()].filter(({ constant }) => constant === undefined);
    const names = fields.map(({ name }) => name);
    const batch = await readStored(source, names);
    const readers = names.map((name) => valueReader(batch.columns.get(name) as Column));
    const format = jsonFormatter(structOf(fields));
    return rows.map((row) => format(readers.map((read) => read(row))));
  }

  private cells({ name, constant }: SplitColumn): Cells | undefined {
    return constant === undefined ? this.records?.columns.get(name) : repeatedCells(constant, this.split.rows);
  }

  private convert(reading: SplitColumn | undefined, type: DataType): Parsed {
    const { rows, source } = this.split;
    const missing = (): Parsed => ({ column: nullColumn(type, rows), unreadable: [] });
    if (!reading || reading.type.kind === 'null') return missing();
    const cells = this.cells(reading);
    if (cells) return parseCells(cells, type, reading.mark ?? '.', reading.times);
    let column = this.stored?.columns.get(reading.name);
    if (!column) return missing();
    if (type.kind === 'time' && reading.times) return storedTimes(column, reading.times);
    if (reading.wallClock) column = localizeColumn(column, zoneOf(this.split));
    try {
      return { column: reading.key ? convertKeys(column, type) : convertColumn(column, type), unreadable: [] };
    } catch (error) {
      if (!(error instanceof HindcastError)) throw error;
      return fail('value', `in ${reading.name}, ${error.problems[0].message}`, {
        place: { file: source.file.name },
        hint: 'correct it, or give --type another type',
      });
    }
  }
}
