/** Copies a sheet to CSV, a line to a row, so that titles, headers and types are found as in any text file. */
import { count, fail, quoted } from '../../core/errors.ts';
import { findByName, listed, suggest } from '../../core/names.ts';
import { DAY, formatTime, formatTimeOfDay } from '../../core/time.ts';
import type { FileRef } from '../../runtime/file.ts';
import type { Job } from '../../runtime/job.ts';
import { spool } from '../fetch.ts';
import { failOnWidth, MAX_COLUMNS } from '../limits.ts';
import type { ReadOptions } from '../options.ts';
import { withArchive, type Archive } from '../zip.ts';
import { readWorkbook, type Sheet, type Workbook } from './workbook.ts';
import { RichText, walking, type Visitor } from './xml.ts';

const LAST_ROW = 2 ** 20;
/** A sheet that claims to be wider than this has, most likely, only been formatted to its edge. */
const MOST_CLAIMED_COLUMNS = 1000;

/** `C7` is in column 2. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = column * 26 + reference.charCodeAt(at) - 64;
  return column - 1;
}

class SheetWriter implements Visitor {
  output = '';
  hasCells = false;
  /** Rows with more than one cell. */
  wideRows = 0;
  /** Formulas that were saved with no result. */
  uncomputed = 0;
  private readonly rich = new RichText();
  private cells: string[] = [];
  private attributes: Readonly<Record<string, string | undefined>> = {};
  private formula = false;
  private column = -1;
  private width = 1;
  private row = 0;

  constructor(
    private readonly file: FileRef,
    private readonly workbook: Workbook,
    private readonly decimalMark: string,
  ) {}

  open(name: string, attributes: Readonly<Record<string, string | undefined>>): void {
    this.rich.open(name);
    if (name === 'c') {
      this.attributes = attributes;
      this.formula = false;
      this.column = attributes.r ? columnOf(attributes.r) : this.column + 1;
    } else if (name === 'f') {
      this.formula = true;
    } else if (name === 'row') {
      const row = Math.min(LAST_ROW, Number(attributes.r ?? this.row + 1));
      this.output += '\n'.repeat(Math.max(0, row - this.row - 1));
      [this.row, this.column, this.cells] = [row, -1, []];
    } else if (name === 'dimension') {
      const width = columnOf(attributes.ref?.split(':')[1] ?? 'A') + 1;
      if (width <= MOST_CLAIMED_COLUMNS) this.width = width;
    }
  }

  text(text: string): void {
    this.rich.text(text);
  }

  close(name: string): void {
    this.rich.close(name);
    if (name === 'c') {
      const stored = this.rich.take();
      if (stored === '' && this.formula && this.attributes.t !== 'str') this.uncomputed++;
      const text = stored === '' ? '' : this.spelled(stored).trim();
      if (text === '') return;
      if (!(this.column < MAX_COLUMNS)) failOnWidth({ file: this.file.name });
      this.cells[this.column] = /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
      this.hasCells = true;
    } else if (name === 'row') {
      if (this.cells.filter(Boolean).length > 1) this.wideRows++;
      this.cells.length = this.width = Math.max(this.width, this.cells.length);
      this.output += `${this.cells.join(',')}\n`;
    }
  }

  private spelled(stored: string): string {
    const { t: kind = 'n', s: style } = this.attributes;
    const { strings, displays, epoch } = this.workbook;
    if (kind === 's') return strings[Number(stored)];
    if (kind === 'b') return stored === '1' ? 'true' : 'false';
    const value = Number(stored);
    if (kind !== 'n' || !Number.isFinite(value)) return stored;
    const display = displays[Number(style ?? 0)] ?? 'number';
    // A serial number is a double, which leaves less than a microsecond's precision; spreadsheets keep milliseconds.
    const micros = (days: number): number => Math.round((days * DAY) / 1000) * 1000;
    if (display === 'clock' && value >= 0 && value < 1) return formatTimeOfDay(Math.min(micros(value), DAY - 1000));
    if ((display === 'date' && Math.abs(value) < 3e6) || (display === 'clock' && value > 10_000 && value < 3e6)) {
      return formatTime(BigInt(micros(value - epoch) / 1000) * 1000n).slice(0, -1);
    }
    if (typeof display === 'object' && /^\d+$/.test(stored)) return stored.padStart(display.zeros, '0');
    return (/^-?\d+$/.test(stored) ? stored : String(value)).replace('.', this.decimalMark);
  }
}

function candidates(file: FileRef, { sheets }: Workbook, wanted: string | undefined): readonly Sheet[] {
  if (wanted === undefined) return sheets.filter(({ hidden }) => !hidden);
  const sheet = findByName(sheets, wanted) ?? (/^[1-9]\d*$/.test(wanted) ? sheets[Number(wanted) - 1] : undefined);
  // The option may be meant for another workbook of the same command.
  if (sheet || sheets.length === 1) return [sheet ?? sheets[0]];
  const names = sheets.map(({ name }) => name);
  return fail('option', `there is no sheet ${quoted(wanted)}`, {
    place: { file: file.name },
    hint: suggest(wanted, names, 'sheets'),
  });
}

async function* csvOf(archive: Archive, sheet: Sheet, writer: SheetWriter): AsyncGenerator<string> {
  for (const steps = walking(archive, sheet.part, writer); !(await steps.next()).done; writer.output = '') {
    yield writer.output;
  }
}

/** The sheet that the options name; else, of those that are shown, the first that holds a table and not just notes. */
export function sheetAsCsv(file: FileRef, options: ReadOptions, job: Job): Promise<FileRef> {
  return withArchive(file, async (archive) => {
    const workbook = await readWorkbook(archive);
    const sheets = candidates(file, workbook, options.sheet);
    const copies: { sheet: Sheet; writer: SheetWriter; csv: FileRef }[] = [];
    for (const sheet of sheets) {
      const writer = new SheetWriter(file, workbook, options.decimalMark ?? '.');
      copies.push({ sheet, writer, csv: await spool(file.name, csvOf(archive, sheet, writer), job) });
      if (writer.wideRows > 1) break;
    }
    const { sheet, writer, csv } =
      copies.find((copy) => copy.writer.wideRows > 1) ?? copies.find((copy) => copy.writer.hasCells) ?? copies[0];
    const others = listed(sheets.filter((other) => other !== sheet).map(({ name }) => name));
    if (others) job.note(`${file.name}: reading the sheet ${sheet.name} (--sheet names another: ${others})`);
    if (writer.uncomputed > 0) {
      const formulas = count(writer.uncomputed, 'formula');
      job.warn(`${file.name}: null stands for ${formulas} with no saved result; open the workbook and save it`);
    }
    return csv;
  });
}
