/** Our columns to Arrow's buffers. */
import * as arrow from '@uwdata/flechette';
import { nullCount, sequence, type Batch, type Column, type ListColumn, type TextColumn } from '../core/column.ts';
import { unscaledDecimal } from '../core/decimal.ts';
import { entryCount, entryReader } from '../core/dictionary.ts';
import { widenAll } from '../core/integers.ts';
import { take } from '../core/reshape.ts';
import { fieldToArrow } from './types.ts';

type Buffers = Partial<ConstructorParameters<typeof arrow.Batch>[0]>;

/** An IPC stream of one record batch. */
export function batchToIpc(batch: Batch): Uint8Array {
  const data = [...batch.columns.values()].map((column) => {
    const { type } = fieldToArrow({ name: '', type: column.type });
    return column.layout === 'text' &&
      column.type.kind === 'string' &&
      entryCount(column.dictionary) <= column.length &&
      entryCount(column.dictionary) > 0
      ? encodeCodes(column)
      : encode(column, type);
  });
  const fields = [...batch.columns.keys()].map((name, index) => arrow.field(name, data[index].type));
  const columns = data.map((part) => new arrow.Column([part], part.type));
  return arrow.tableToIPC(new arrow.Table({ fields }, columns), { format: 'stream' }) as Uint8Array;
}

function packBits(flags: Uint8Array | Float64Array): Uint8Array {
  const bits = new Uint8Array((flags.length + 7) >> 3);
  for (let i = 0; i < flags.length; i++) bits[i >> 3] |= (flags[i] & 1) << (i & 7);
  return bits;
}

function encode(column: Column, type: arrow.DataType): arrow.Batch<unknown> {
  const nulls = nullCount(column);
  const validity = column.valid && nulls > 0 ? packBits(column.valid) : new Uint8Array(0);
  return new arrow.Batch({ length: column.length, nullCount: nulls, type, validity, ...buffers(column, type) });
}

/** Text stays coded, which spares copying it out row by row. */
function encodeCodes(column: TextColumn): arrow.Batch<unknown> {
  const {
    dictionary: { offsets, bytes },
    codes,
    valid,
    length,
  } = column;
  const [text, nulls] = [arrow.utf8(), nullCount(column)];
  const values = bytes.subarray(0, offsets[offsets.length - 1]);
  const entries = new arrow.Batch({
    length: offsets.length - 1,
    nullCount: 0,
    type: text,
    validity: new Uint8Array(0),
    offsets,
    values,
  });
  const validity = valid && nulls > 0 ? packBits(valid) : new Uint8Array(0);
  const present = valid ? codes.map((code, row) => code * valid[row]) : codes;
  const batch = new arrow.Batch({
    length,
    nullCount: nulls,
    type: arrow.dictionary(text, arrow.int32()),
    validity,
    values: present,
  });
  return Object.assign(batch, { dictionary: new arrow.Column([entries], text) });
}

function buffers(column: Column, type: arrow.DataType): Buffers {
  const childType = (index: number): arrow.DataType => (type as arrow.StructType).children[index].type;
  switch (column.layout) {
    case 'number':
      if (column.type.kind === 'bool') return { values: packBits(column.values) };
      return { values: column.type.kind === 'float' ? column.values : widenAll(column.values) };
    case 'wide':
      return { values: column.values };
    case 'text':
      return type.typeId === arrow.Type.Decimal ? { values: decimalWords(column, type) } : expand(column);
    case 'struct':
      return { children: column.fields.map((field, index) => encode(field, childType(index))) };
    case 'list': {
      // Taking every row empties the null ones, whose items may be anything.
      const { offsets, items } = column.valid ? (take(column, sequence(column.length)) as ListColumn) : column;
      return { offsets, children: [encode(items, childType(0))] };
    }
  }
}

function expand({ codes, dictionary, valid, length }: TextColumn): Buffers {
  const { offsets: starts, bytes } = dictionary;
  const offsets = new Int32Array(length + 1);
  let size = 0;
  for (let row = 0; row < length; row++) {
    if (valid === null || valid[row] === 1) size += starts[codes[row] + 1] - starts[codes[row]];
    offsets[row + 1] = size;
  }
  if (size >= 2 ** 31) throw new RangeError('a batch holds more than 2 GB of text');
  const values = new Uint8Array(size);
  for (let row = 0; row < length; row++) {
    for (let at = offsets[row], from = starts[codes[row]]; at < offsets[row + 1]; at++) values[at] = bytes[from++];
  }
  return { offsets, values };
}

function decimalWords({ codes, dictionary, valid, length }: TextColumn, type: arrow.DecimalType): BigUint64Array {
  const width = type.bitWidth / 64;
  const words = new BigUint64Array(length * width);
  const entry = entryReader(dictionary);
  for (let row = 0; row < length; row++) {
    if (valid?.[row] === 0) continue;
    let value = unscaledDecimal(entry(codes[row]), type.scale);
    for (let word = 0; word < width; word++, value >>= 64n) words[row * width + word] = value;
  }
  return words;
}
