/**
 * A short way to write a result's numbers, times and durations: one page a chunk, uncompressed. Integers that span a
 * small range, as counts do, are bit-packed codes into a dictionary of that range, which needs no hashing.
 */
import type { Column, NumberColumn } from '../../core/column.ts';
import { viewOf } from '../../core/dictionary.ts';
import { NO_TIME, rangeOf, squeeze, type TimeRange } from '../../core/stream.ts';
import type { EncodedColumn } from '../assembler.ts';
import { ELEMENT, META, PHYSICAL, REPETITION } from '../footer.ts';
import { BINARY, I32, I64, LIST, merged, struct, STRUCT, TRUE, writeStruct, type Struct } from '../thrift.ts';
import { CODEC, ENCODING, PAGE } from './pages.ts';

const WORD = 2 ** 32;
/** A dictionary pays if it has at most one entry for this many rows. */
const ROWS_PER_ENTRY = 4;
const MICROS_IN_UTC = struct(
  [ELEMENT.convertedType, I32, 10],
  [ELEMENT.logicalType, STRUCT, struct([8, STRUCT, struct([1, TRUE, 0], [2, STRUCT, struct([2, STRUCT, struct()])])])],
);

/** How a column of this type is declared, if it is one that can be written here. */
function elementOf(name: string, { type: { kind } }: Column): Struct | undefined {
  if (kind !== 'float' && kind !== 'int' && kind !== 'time' && kind !== 'duration') return undefined;
  const element = struct(
    [ELEMENT.type, I32, kind === 'float' ? PHYSICAL.double : PHYSICAL.int64],
    [ELEMENT.repetition, I32, REPETITION.optional],
    [ELEMENT.name, BINARY, new TextEncoder().encode(name)],
  );
  return kind === 'time' ? merged(element, MICROS_IN_UTC) : element;
}

let scratch = new Float64Array(0);

function presentValues({ values, valid }: NumberColumn): Float64Array {
  if (!valid) return values;
  if (scratch.length <= values.length) scratch = new Float64Array(values.length + 1);
  return scratch.subarray(0, squeeze(values, valid, scratch));
}

function writeIntegers(values: Float64Array, out: DataView, at: number): void {
  for (let i = 0; i < values.length; i++, at += 8) {
    const high = Math.floor(values[i] / WORD);
    out.setUint32(at, values[i] - high * WORD, true);
    out.setInt32(at + 4, high, true);
  }
}

/** Each value less `base`, in `bits` bits. It may write four bytes past the end. */
function packBits(values: Float64Array, base: number, bits: number, out: DataView, at: number): void {
  let pending = 0;
  for (let i = 0, held = 0; i < values.length; i++) {
    const code = (values[i] - base) | 0;
    pending |= code << held;
    out.setInt32(at, pending, true);
    held += bits;
    if (held < 32) continue;
    at += 4;
    held -= 32;
    pending = code >>> (bits - held);
    out.setInt32(at, pending, true);
  }
}

/** Eight flags at a time: the multiplication gathers the low bits of a word's four bytes. */
function packFlags(flags: Uint8Array, out: DataView, at: number): void {
  const view = viewOf(flags);
  const whole = flags.length & ~7;
  for (let i = 0; i < whole; i += 8) {
    out.setUint8(at++, Math.imul(view.getInt32(i, true) | (view.getInt32(i + 4, true) << 4), 0x01020408) >>> 24);
  }
  out.setUint8(
    at,
    flags.subarray(whole).reduce((byte, flag, bit) => byte | (flag << bit), 0),
  );
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) | 128, ...varint(Math.floor(value / 128))];
}

/** Some of a chunk's bytes. */
interface Part {
  readonly size: number;
  write(out: DataView, at: number): void;
}

function literal(bytes: ArrayLike<number>): Part {
  return { size: bytes.length, write: (out, at) => new Uint8Array(out.buffer).set(bytes, at) };
}

function packed(count: number, bits: number, write: Part['write']): Part[] {
  const groups = Math.ceil(count / 8);
  return [literal(varint(2 * groups + 1)), { size: groups * bits, write }];
}

function plain(values: Float64Array, float: boolean): Part {
  if (float) return literal(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
  return { size: values.byteLength, write: (out, at) => writeIntegers(values, out, at) };
}

const sizeOf = (parts: readonly Part[]): number => parts.reduce((total, { size }) => total + size, 0);

function bytesOf(parts: readonly Part[]): Uint8Array {
  const out = new DataView(new ArrayBuffer(sizeOf(parts) + 4));
  let at = 0;
  for (const part of parts) {
    part.write(out, at);
    at += part.size;
  }
  return new Uint8Array(out.buffer, 0, at);
}

function page(kind: number, values: number, encoding: number, body: readonly Part[]): Part[] {
  const counts = struct([1, I32, values], [2, I32, encoding]);
  const detail = kind === PAGE.data ? merged(counts, struct([3, I32, ENCODING.runs], [4, I32, ENCODING.runs])) : counts;
  const size = sizeOf(body);
  return [
    literal(
      writeStruct(struct([1, I32, kind], [2, I32, size], [3, I32, size], [kind === PAGE.data ? 5 : 7, STRUCT, detail])),
    ),
    ...body,
  ];
}

function statistics(missing: number, { from, to }: TimeRange): Struct {
  const nulls = struct([3, I64, missing]);
  const bound = (value: number): Uint8Array => bytesOf([plain(Float64Array.of(value), false)]);
  return from < to ? merged(nulls, struct([5, BINARY, bound(to - 1)], [6, BINARY, bound(from)])) : nulls;
}

/** Undefined for a column that is left to the codec. */
export function encodeFlat(name: string, column: Column): EncodedColumn | undefined {
  const element = elementOf(name, column);
  if (!element || column.layout !== 'number') return undefined;
  const { length, valid } = column;
  const [values, float] = [presentValues(column), column.type.kind === 'float'];
  // A float may be NaN, beside which readers differ over what a range means. So floats state none.
  const range = float ? NO_TIME : rangeOf(values, null);
  const entries = range.to - range.from;
  const coded = entries > 0 && entries <= Math.min(2 ** 17, values.length / ROWS_PER_ENTRY);
  const bits = Math.max(1, 32 - Math.clz32(entries - 1));
  const flags = valid
    ? packed(length, 1, (out, at) => packFlags(valid, out, at))
    : [literal([...varint(2 * length), 1])];
  const dictionary = coded
    ? page(PAGE.dictionary, entries, ENCODING.plain, [
        plain(
          new Float64Array(entries).map((_, code) => range.from + code),
          false,
        ),
      ])
    : [];
  const encoding = coded ? ENCODING.runsDictionary : ENCODING.plain;
  const data = page(PAGE.data, length, encoding, [
    { size: 4, write: (out, at) => out.setInt32(at, sizeOf(flags), true) },
    ...flags,
    ...(coded
      ? [literal([bits]), ...packed(values.length, bits, (out, at) => packBits(values, range.from, bits, out, at))]
      : [plain(values, float)]),
  ]);
  const bytes = bytesOf([...dictionary, ...data]);
  // An offset of 0 would mean that there is no such page.
  const offset = 4;
  const meta = struct(
    [META.type, I32, float ? PHYSICAL.double : PHYSICAL.int64],
    [META.encodings, LIST, { of: I32, items: [...new Set([ENCODING.plain, ENCODING.runs, encoding])] }],
    [META.path, LIST, { of: BINARY, items: [new TextEncoder().encode(name)] }],
    [META.codec, I32, CODEC.none],
    [META.values, I64, length],
    [META.rawSize, I64, bytes.length],
    [META.size, I64, bytes.length],
    [META.dataPage, I64, offset + sizeOf(dictionary)],
    [META.dictionaryPage, I64, coded ? offset : 0],
    [META.statistics, STRUCT, statistics(length - values.length, range)],
  );
  return { name, elements: [element], chunks: [{ meta, offset, size: bytes.length, bytes }] };
}
