/** What a workbook's sheets share: their names, their strings, and the styles that make a number a date. */
import { posix } from 'node:path';
import type { Archive } from '../zip.ts';
import { RichText, walk } from './xml.ts';

export interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly hidden: boolean;
}

/** How a style shows a number. Zeros pad it to that many digits, as for a postal code. */
export type Display = 'number' | 'date' | 'clock' | { readonly zeros: number };

export interface Workbook {
  readonly sheets: readonly Sheet[];
  readonly strings: readonly string[];
  readonly displays: readonly Display[];
  /** The serial number of 1970-01-01. Early Macs counted from 1904. */
  readonly epoch: number;
}

function builtInDisplay(id: number): Display {
  if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47) || id === 32 || id === 33) return 'clock';
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'date' : 'number';
}

function customDisplay(code: string): Display {
  if (/^0{2,30}$/.test(code)) return { zeros: code.length };
  const letters = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, '');
  return /[yd]|mmm/i.test(letters) ? 'date' : /[hs]/i.test(letters) ? 'clock' : 'number';
}

async function readDisplays(archive: Archive): Promise<Display[]> {
  const custom = new Map<string | undefined, Display>();
  const displays: Display[] = [];
  let inCellStyles = false;
  await walk(archive, 'xl/styles.xml', {
    open(name, { numFmtId, formatCode = '' }) {
      if (name === 'numFmt' && displays.length === 0) custom.set(numFmtId, customDisplay(formatCode));
      if (name === 'cellXfs') inCellStyles = true;
      if (name === 'xf' && inCellStyles) displays.push(custom.get(numFmtId) ?? builtInDisplay(Number(numFmtId)));
    },
    close: (name) => (inCellStyles &&= name !== 'cellXfs'),
  });
  return displays;
}

async function readStrings(archive: Archive): Promise<string[]> {
  const strings: string[] = [];
  const rich = new RichText();
  await walk(archive, archive.names.find((name) => /^xl\/sharedStrings\.xml$/i.test(name)) ?? '', {
    open: (name) => rich.open(name),
    text: (text) => rich.text(text),
    close: (name) => (name === 'si' ? strings.push(rich.take()) : rich.close(name)),
  });
  return strings;
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const parts = new Map<string | undefined, string>();
  await walk(archive, 'xl/_rels/workbook.xml.rels', {
    open(_, { Id, Target = '', Type }) {
      if (Type?.endsWith('/worksheet')) parts.set(Id, posix.resolve('/xl', Target).slice(1));
    },
  });
  const sheets: Sheet[] = [];
  let epoch = 25_569;
  await walk(archive, 'xl/workbook.xml', {
    open(name, attributes) {
      if (name === 'workbookPr' && /^(1|true)$/.test(attributes.date1904 ?? '')) epoch = 24_107;
      const part = parts.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]);
      if (name !== 'sheet' || part === undefined) return;
      sheets.push({ name: attributes.name ?? '', part, hidden: /hidden/i.test(attributes.state ?? '') });
    },
  });
  return { sheets, epoch, strings: await readStrings(archive), displays: await readDisplays(archive) };
}
