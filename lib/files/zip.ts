/** Reads the members of a zip archive as streams. */
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { fail, HindcastError, systemCode } from '../core/errors.ts';
import { listed } from '../core/names.ts';
import type { FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { spool } from './fetch.ts';

export interface Archive {
  readonly names: readonly string[];
  read(name: string): AsyncIterable<Buffer>;
}

/** Whatever goes wrong in `use`, other than with the disk, is put down to the archive's contents. */
export async function withArchive<Result>(file: FileRef, use: (archive: Archive) => Promise<Result>): Promise<Result> {
  let zip: yauzl.ZipFile | undefined;
  try {
    const opened = (zip = await yauzl.openPromise(file.path, { autoClose: false }));
    const entries = new Map<string, yauzl.Entry>();
    for await (const entry of opened.eachEntry()) entries.set(entry.fileName, entry);
    async function* read(name: string): AsyncGenerator<Buffer> {
      const entry = entries.get(name);
      if (!entry) throw new RangeError(`${name} is missing`);
      let checksum = 0;
      for await (const chunk of (await opened.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new RangeError('its checksum is wrong');
    }
    return await use({ names: [...entries.keys()], read });
  } catch (error) {
    if (error instanceof HindcastError || /^E(NOSPC|IO|MFILE|DQUOT)$/.test(systemCode(error) ?? '')) throw error;
    return fail('file', 'cannot read this workbook or zip archive: its contents are not valid', {
      place: { file: file.name },
      hint: 'it may be damaged, encrypted or only partly written; restore it or save it again',
    });
  } finally {
    zip?.close();
  }
}

/** The one file in an archive; or undefined if the archive is a workbook. */
export function unzipped(file: FileRef, job: Job): Promise<FileRef | undefined> {
  return withArchive(file, async (archive) => {
    if (archive.names.includes('xl/workbook.xml')) return undefined;
    const names = archive.names.filter((name) => !/\/$|^__MACOSX\/|(^|\/)\./.test(name));
    if (names.length === 1) return spool(`${file.name}/${names[0]}`, archive.read(names[0]), job);
    const foreign = names.includes('content.xml') || names.includes('xl/workbook.bin');
    return fail(
      'file',
      foreign ? 'this workbook is not .xlsx' : `this archive holds ${listed(names, 5) || 'nothing'}`,
      {
        place: { file: file.name },
        hint: foreign ? 'save it as .xlsx or as CSV' : 'unpack it, and name the files or their folder',
      },
    );
  });
}
