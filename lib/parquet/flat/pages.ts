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
    const sound = storedSize >= 0 && at <= bytes.length && size >= 0 && size <= storedSize * MOST_EXPANSION && values >= 0;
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

/** A buffer that is kept from one page to the next. */
class Scratch {
  bytes = new Uint8Array(0);
  view = new DataView(this.bytes.buffer);

  reserve(size: number): this {
    if (this.bytes.length < size + SLACK) {
      this.bytes = new Uint8Array(Math.ceil(size * 1.25) + SLACK);
      this.view = new DataView(this.bytes.buffer);
    }
    return this;
  }

  /** Copies the bytes, so that reads may run past their end. */
  hold(bytes: Uint8Array): this {
    this.reserve(bytes.length).bytes.set(bytes);
    return this;
  }
}

const [stored, inflated] = [new Scratch(), new Scratch()];

/** Bytes [at, end) of a buffer that is valid until the next page is opened. */
export interface Stretch {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly at: number;
  readonly end: number;
}

const stretch = ({ bytes, view }: Pick<Stretch, 'bytes' | 'view'>, at: number, end: number): Stretch => ({ bytes, view, at, end });

/** A page's null flags, if it has any, and its values. */
export function openPage(page: Page, nullable: boolean): { flags: Stretch | undefined; values: Stretch } {
  const { flagBytes = 0, size } = page;
  const { view } = stored.hold(page.stored);
  let values = stretch(stored, flagBytes, page.stored.length);
  if (page.compressed && size > flagBytes) {
    const end = unsnappy(view, flagBytes, values.end, inflated.reserve(size).view);
    if (end !== size - flagBytes) throw new RangeError('a page does not decompress');
    values = stretch(inflated, 0, end);
  }
  if (page.dictionary || !nullable) return { flags: undefined, values };
  if (page.flagBytes !== undefined) return { flags: stretch(stored, 0, flagBytes), values };
  const start = values.at + 4 + values.view.getUint32(values.at, true);
  if (start > values.end) throw new RangeError('the null flags run past their page');
  return { flags: stretch(values, values.at + 4, start), values: stretch(values, start, values.end) };
}
