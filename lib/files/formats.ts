/** Tells what a file is, by its first bytes before its name, and takes off any gzip or zip. */
import { createReadStream } from 'node:fs';
import { createGunzip } from 'node:zlib';
import { fail, systemCode } from '../core/errors.ts';
import { readRange, type FileRef } from '../runtime/file.ts';
import type { Job } from '../runtime/job.ts';
import { spool } from './fetch.ts';
import { asBuffer } from './text/cells.ts';

export const DATA_EXTENSION =
  /\.(parquet|parq|pq|csv|tsv|tab|psv|txt|dat|json|jsonl|ndjson|arrows?|feather|ipc|xlsx)$/i;

export const withoutCompression = (name: string): string => name.replace(/\.(gz|gzip|zip)$/i, '');

export const extensionOf = (name: string): string =>
  /\.([a-z\d]+)$/i.exec(withoutCompression(name))?.[1].toLowerCase() ?? '';

export type Container = 'parquet' | 'arrow' | 'xlsx' | 'text';

const SIGNATURES: readonly (readonly [RegExp, Container])[] = [
  [/^50415231(15|19)/, 'parquet'],
  [/^(4152524f57310000|ffffffff)/, 'arrow'],
  [/^504b0304/, 'xlsx'],
];

const UNREADABLE: readonly (readonly [RegExp, string, string])[] = [
  [/^d0cf11e0/, 'an old or password-protected Excel workbook', 'save it as .xlsx with no password, or as CSV'],
  [/^28b52ffd/, 'compressed with Zstandard', 'decompress it first; gzip is read as it is'],
  [/^425a683.314159/, 'compressed with bzip2', 'decompress it first; gzip is read as it is'],
  [/^fd377a585a/, 'compressed with xz', 'decompress it first; gzip is read as it is'],
  [/^4f626a01/, 'an Avro file', 'save it as Parquet'],
  [/^4f5243(0a|11|..00)00/, 'an ORC file', 'save it as Parquet'],
  [/^53514c69746520666f726d6174/, 'an SQLite database', 'export the table as CSV or Parquet'],
  [/^255044462d/, 'a PDF document', 'give the data as CSV or Parquet'],
  [/^76657273696f6e2068747470733a2f2f6769742d6c6673/, 'a Git LFS pointer, not the data', 'run git lfs pull'],
];

const BY_EXTENSION = new Map<string, Container>([
  ['parquet', 'parquet'],
  ['arrow', 'arrow'],
  ['feather', 'arrow'],
  ['xlsx', 'xlsx'],
]);

const signatureOf = async (file: FileRef): Promise<string> => asBuffer(await readRange(file, 0, 32)).toString('hex');

/** The file's plain bytes, and what they hold; or no container if there are none. */
export async function unwrap(
  given: FileRef,
  fileFormat: string | undefined,
  job: Job,
): Promise<{ file: FileRef; container?: Container }> {
  let file = given;
  let signature = await signatureOf(file);
  if (signature.startsWith('1f8b')) {
    file = await spool(file.name, gunzipped(file), job);
    signature = await signatureOf(file);
  }
  if (signature.startsWith('504b0304')) {
    const member = await (await import('./zip.ts')).unzipped(file, job);
    if (!member) return { file, container: 'xlsx' };
    [file, signature] = [member, await signatureOf(member)];
  }
  const named = BY_EXTENSION.get(fileFormat ?? extensionOf(file.name));
  if (signature === '') return { file, container: named };
  const signed = SIGNATURES.find(([pattern]) => pattern.test(signature));
  if (signed) return { file, container: signed[1] };
  const unreadable = UNREADABLE.find(([pattern]) => pattern.test(signature));
  if (unreadable) fail('file', `this is ${unreadable[1]}`, { place: { file: file.name }, hint: unreadable[2] });
  return { file, container: named ?? (/^504152(31|45)..00/.test(signature) ? 'parquet' : 'text') };
}

async function* gunzipped(file: FileRef): AsyncGenerator<Uint8Array> {
  const source = createReadStream(file.path, { highWaterMark: 2 ** 20 });
  const plain = source.pipe(createGunzip({ chunkSize: 2 ** 20 }));
  source.on('error', (error) => plain.destroy(error));
  try {
    yield* plain as AsyncIterable<Uint8Array>;
  } catch (error) {
    if (!systemCode(error)?.startsWith('Z_')) throw error;
    fail('file', `cannot decompress this gzip file: ${(error as Error).message}`, {
      place: { file: file.name },
      hint: 'it may be damaged or only partly written; restore it or save it again',
    });
  } finally {
    source.destroy();
  }
}
