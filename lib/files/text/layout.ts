/** Finds a text file's layout, from its first and last bytes. */
import { fail } from '../../core/errors.ts';
import { fileSize, readRange, type FileRef } from '../../runtime/file.ts';
import { extensionOf } from '../formats.ts';
import { MAX_LINE_BYTES } from '../limits.ts';
import type { ReadOptions } from '../options.ts';
import { asBuffer, LINE_FEED, RETURN, SPACE, TAB } from './cells.ts';
import { csvLayout } from './csv-layout.ts';
import type { Head, Layout } from './dialect.ts';
import { countLines } from './encoding.ts';

export const HEAD_BYTES = 2 ** 16;
const TAIL_BYTES = 4096;

/** Undefined for a file that holds nothing but white space. */
export async function layoutOf(file: FileRef, options: ReadOptions): Promise<Layout | undefined> {
  const size = await fileSize(file);
  const tail = asBuffer(await readRange(file, Math.max(0, size - TAIL_BYTES), TAIL_BYTES)).toString('latin1');
  let bytes = asBuffer(await readRange(file, 0, HEAD_BYTES));
  for (const most of [2 ** 20, MAX_LINE_BYTES + 2]) {
    const enough = countLines(bytes) >= (most > MAX_LINE_BYTES ? 2 : 20) || bytes.length >= size;
    if (!enough) bytes = asBuffer(await readRange(file, 0, Math.min(size, most)));
  }
  // A byte-order mark, and the fence around a block of Markdown.
  const lead = /^(?:\xef\xbb\xbf)*(\s*```\w*[ \t]*(?:\r\n?|\n))?/.exec(
    bytes.toString('latin1', 0, 256),
  ) as RegExpExecArray;
  const start = lead[0].length;
  const fence = lead[1] ? /```\s*$/.exec(tail)?.[0].length : undefined;
  // DOS ends a file with Ctrl-Z.
  const end = Math.max(start, size - (fence ?? (tail.endsWith('\x1a') ? 1 : 0)));
  const head = { file, bytes: bytes.subarray(start, end), start, end, line: lead[0].split('\n').length };
  const opening = head.bytes.toString('latin1', 0, HEAD_BYTES).trimStart();
  if (opening === '' && head.bytes.length === end - start) return undefined;
  checkIsText(head, opening);
  const format = options.fileFormat ?? extensionOf(file.name);
  const isJson = ['json', 'jsonl', 'ndjson'].includes(format);
  const looksJson = options.fileFormat === undefined && /^(\[\s*)?\{\s*("[^"\n]*"\s*:|\})/.test(opening);
  if (!isJson && !looksJson) return csvLayout(head, options, format === 'tsv' || format === 'tab');
  return jsonLayout(head, opening, tail.slice(0, tail.length - (size - end)));
}

function checkIsText({ file, bytes }: Head, opening: string): void {
  const place = { file: file.name };
  const sample = bytes.subarray(0, 2048);
  const controls = sample.filter((byte) => byte < SPACE && ![TAB, LINE_FEED, RETURN, 1, 27, 31].includes(byte));
  if (controls.length > 4 + sample.length / 20) {
    fail('file', 'this is not a kind of file that can be read', {
      place,
      hint: 'give Parquet, CSV, TSV, JSON, JSON Lines, Arrow or .xlsx; if it is text, name its --encoding',
    });
  }
  if (/^<(!doctype|html|\?xml)/i.test(opening)) {
    fail('file', 'this is a web page or XML, not a table', { place, hint: 'download the raw data, or save it as CSV' });
  }
}

function jsonLayout({ file, bytes, start, end, line }: Head, opening: string, tail: string): Layout {
  const layout = { start, end, line, notes: [], inferred: {} };
  if (!opening.startsWith('[')) return { ...layout, dialect: { format: 'json', array: false } };
  const closing = tail.trimEnd();
  if (!closing.endsWith(']')) {
    fail('file', 'this JSON array is never closed', {
      place: { file: file.name },
      hint: 'the file may be only partly written; restore it or save it again',
    });
  }
  const open = bytes.indexOf('[') + 1;
  return {
    ...layout,
    dialect: { format: 'json', array: true },
    start: start + open,
    end: end - (tail.length - closing.length) - 1,
    line: line + countLines(bytes.subarray(0, open)),
  };
}
