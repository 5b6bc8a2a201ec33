/** Text is scanned as UTF-8. A file in any other encoding is first copied to one that is. */
import { isAscii, isUtf8 } from 'node:buffer';
import { fail, quoted } from '../../core/errors.ts';
import { readRange, type FileRef } from '../../runtime/file.ts';
import type { Job } from '../../runtime/job.ts';
import { spool } from '../fetch.ts';
import { asBuffer, LINE_FEED } from './cells.ts';

export const WESTERN = 'windows-1252';
const CHUNK_BYTES = 2 ** 20;

const MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** Python's and Windows' names, where the web's differ. */
const ALIASES = new Map(
  Object.entries({
    'utf-8-sig': 'utf-8',
    utf16: 'utf-16le',
    'utf-16-le': 'utf-16le',
    'utf-16-be': 'utf-16be',
    'latin-1': WESTERN,
    ansi: WESTERN,
    cp932: 'shift_jis',
    cp936: 'gbk',
    cp949: 'euc-kr',
    cp950: 'big5',
    'mac-roman': 'macintosh',
  }),
);

function encodingNamed(name: string): string {
  const label = name.toLowerCase().replaceAll('_', '-');
  try {
    return new TextDecoder(ALIASES.get(label) ?? label).encoding;
  } catch {
    return fail('option', `unknown encoding ${quoted(name)}`, {
      hint: 'give --encoding a name such as utf-8, utf-16le, windows-1251 or shift_jis',
    });
  }
}

/** Up to the last ASCII byte, so that no character is cut in two. */
export function wholeCharacters(bytes: Buffer): Buffer {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] >= 0x80) end--;
  return bytes.subarray(0, end);
}

/** What the first bytes show, else what the user says. Undefined means UTF-8 unless a later byte is not. */
export function encodingOf(head: Buffer, given: string | undefined): string | undefined {
  const named = given === undefined ? undefined : encodingNamed(given);
  const start = head.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const sample = head.subarray(0, 512);
  const zeros = [0, 1].map((side) => sample.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (Math.max(...zeros) > sample.length / 4 && Math.min(...zeros) < sample.length / 16) {
    return zeros[0] > zeros[1] ? 'utf-16be' : 'utf-16le';
  }
  // The option may be meant for another file of the same command: text is hardly ever valid UTF-8 by chance.
  const whole = wholeCharacters(head);
  if (!isAscii(whole) && isUtf8(whole)) return 'utf-8';
  return named?.startsWith('utf-16') && !head.includes(0) ? undefined : named;
}

async function* chunksOf(file: FileRef): AsyncGenerator<Buffer> {
  for (let offset = 0; ; offset += CHUNK_BYTES) {
    const chunk = asBuffer(await readRange(file, offset, CHUNK_BYTES));
    if (chunk.length === 0) return;
    yield chunk;
  }
}

/** Bytes 0x80 to 0x9f. Some releases of Node decode Windows-1252 as Latin-1, which has only controls there. */
const WESTERN_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function decoderFor(encoding: string): (chunk?: Buffer) => string {
  if (encoding === WESTERN) {
    const extra = (character: string): string => WESTERN_EXTRAS[character.charCodeAt(0) - 0x80];
    return (chunk) => chunk?.toString('latin1').replace(/[\x80-\x9f]/g, extra) ?? '';
  }
  if (encoding.startsWith('utf-32')) {
    const point = (chunk: Buffer, at: number): string =>
      String.fromCodePoint(encoding === 'utf-32le' ? chunk.readUInt32LE(at) : chunk.readUInt32BE(at));
    return (chunk = Buffer.alloc(0)) =>
      Array.from({ length: Math.ceil(chunk.length / 4) }, (_, index) => point(chunk, 4 * index)).join('');
  }
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (chunk) => decoder.decode(chunk, { stream: chunk !== undefined });
}

export function transcode(file: FileRef, encoding: string, job: Job): Promise<FileRef> {
  const decoder = decoderFor(encoding);
  const decode = (chunk?: Buffer): string => {
    try {
      return decoder(chunk);
    } catch {
      return fail('file', `this is not valid ${encoding} text`, {
        place: { file: file.name },
        hint: 'it may be cut short; if not, name its encoding with --encoding',
      });
    }
  };
  async function* texts(): AsyncGenerator<string> {
    for await (const chunk of chunksOf(file)) yield decode(chunk);
    yield decode();
  }
  return spool(file.name, texts(), job);
}

const UTF8_CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/**
 * For a file that is not valid UTF-8: fails unless Windows-1252 is a safe guess. It is not if much of the file is
 * UTF-8, or if accented letters come in runs, as they do when another script is read that way.
 */
export async function checkWestern(file: FileRef, mayGuess: boolean): Promise<void> {
  let [sound, stray, foreign, lines] = [0, 0, 0, 1];
  let line: number | undefined;
  for await (const chunk of chunksOf(file)) {
    for (const run of isAscii(chunk) ? [] : chunk.toString('latin1').matchAll(/[\x80-\xff]+/g)) {
      const cut = run.index === 0 || run.index + run[0].length === CHUNK_BYTES;
      if (run[0].replace(UTF8_CHARACTER, '') === '') sound++;
      else if (!cut || lines === 1) {
        stray++;
        line ??= lines + countLines(chunk.subarray(0, run.index));
        if (run[0].length >= 4 || /[\x81\x8d\x8f\x90\x9d]/.test(run[0])) foreign++;
      }
    }
    if (line === undefined) lines += countLines(chunk);
  }
  if (mayGuess && stray > 10 * sound && stray > 20 * foreign) return;
  const mixed = sound >= stray && foreign === 0;
  fail(mixed ? 'file' : 'ambiguous', mixed ? 'this line is not UTF-8, though others are' : 'this text is not UTF-8', {
    place: { file: file.name, line },
    hint: mixed
      ? 'retype the accented letters on this line, or save the file again in one encoding'
      : 'name its encoding, as in --encoding windows-1251 or --encoding shift_jis',
  });
}

export function countLines(bytes: Buffer): number {
  let lines = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) lines++;
  return lines;
}
