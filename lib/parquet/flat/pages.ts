/** The pages of a column chunk. Field numbers are those of parquet.thrift. */
import { FALSE, numberAt, readStructAt, structAt } from '../thrift.ts';
import { META } from '../footer.ts';
import type { LoadedChunk } from '../assembler.ts';
import { SLACK, unsnappy } from './snappy.ts';

export const ENCODING = { plain: 0, plainDictionary: 2, runs: 3, runsDictionary: 8 };
export const CODEC = { none: 0, snappy: 1 };
export const PAGE = { data: 0, dictionary: 2, dataV2: 3 };
/** Snappy's longest copy, 64 bytes, takes three. */
const MOST_EXPANSION = 22;

export interface Page {
  readonly dictionary: boolean;
  readonly encoding: number;
  /** Nulls included. */
  readonly values: number;
  /** In the chunk's bytes. */
  readonly stored: Uint8Array;
  readonly size: number;
  readonly compressed: boolean;
  /** In a page of version 2: how many bytes of null flags come first, uncompressed. */
  readonly flagBytes?: number;
}

export function pagesOf({ bytes, meta }: LoadedChunk): Page[] {
  const pages: Page[] = [];
  for (let at = 0; at < bytes.length;) {
    const { struct: header, end } = readStructAt(bytes, at);
    const kind = numberAt(header, 1);
    const size = numberAt(header, 2) ?? 0;
    const storedSize = numberAt(header, 3) ?? 0;
    const detail = structAt(header, kind === PAGE.data ? 5 : kind === PAGE.dictionary ? 7 : 8);
    const values = (detail && numberAt(detail, 1)) ?? -1;
    at = end + storedSize;
    const sound =
      storedSize >= 0 && at <= bytes.length && size >= 0 && size <= storedSize * MOST_EXPANSION && values >= 0;
    if (!detail || !sound || (kind === PAGE.dictionary && values > size)) throw new RangeError('a page is not valid');
    const second = kind === PAGE.dataV2;
    pages.push({
      dictionary: kind === PAGE.dictionary,
      encoding: numberAt(detail, second ? 4 : 2) ?? -1,
      values,
      stored: bytes.subarray(end, at),
      size,
      compressed: numberAt(meta, META.codec) === CODEC.snappy && !(second && detail.get(7)?.[0] === FALSE),
      flagBytes: second ? numberAt(detail, 5) : undefined,
    });
  }
  return pages;
}

let inflated: DataView = new DataView(new ArrayBuffer(0));

/** Bytes [at, end) of a buffer, which goes on for at least `SLACK` more. It is valid until the next page is opened. */
export interface Stretch {
  readonly view: DataView;
  readonly at: number;
  readonly end: number;
}

function withSlack(bytes: Uint8Array): Stretch {
  const { buffer, byteOffset, length } = bytes;
  if (byteOffset + length + SLACK <= buffer.byteLength)
    return { view: new DataView(buffer), at: byteOffset, end: byteOffset + length };
  const copy = new Uint8Array(length + SLACK);
  copy.set(bytes);
  return { view: new DataView(copy.buffer), at: 0, end: length };
}

/** A page's null flags, if it has any, and its values. */
export function openPage(page: Page, nullable: boolean): { flags: Stretch | undefined; values: Stretch } {
  const { flagBytes = 0, size } = page;
  const { view, at, end } = withSlack(page.stored);
  let values: Stretch = { view, at: at + flagBytes, end };
  if (flagBytes < 0 || values.at > end) throw new RangeError('the null flags run past their page');
  if (page.compressed && size > flagBytes) {
    if (inflated.byteLength < size + SLACK) inflated = new DataView(new ArrayBuffer(Math.ceil(size * 1.25) + SLACK));
    if (unsnappy(view, values.at, end, inflated) !== size - flagBytes)
      throw new RangeError('a page does not decompress');
    values = { view: inflated, at: 0, end: size - flagBytes };
  }
  if (page.dictionary || !nullable) return { flags: undefined, values };
  if (page.flagBytes !== undefined) return { flags: { view, at, end: at + flagBytes }, values };
  const start = values.at + 4 + values.view.getUint32(values.at, true);
  if (start > values.end) throw new RangeError('the null flags run past their page');
  return {
    flags: { view: values.view, at: values.at + 4, end: start },
    values: { view: values.view, at: start, end: values.end },
  };
}
