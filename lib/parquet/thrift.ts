/**
 * Thrift's compact protocol, with no schema. Fields keep their wire types, so a footer can be edited and written back
 * with everything that we don't know about intact.
 */

export const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET, MAP, STRUCT] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12,
];

export interface List {
  readonly of: number;
  readonly items: readonly Datum[];
}
export type Struct = ReadonlyMap<number, readonly [type: number, value: Datum]>;
export type Datum = number | Uint8Array | List | Struct;

export const struct = (...fields: [id: number, type: number, value: Datum][]): Struct =>
  new Map(fields.map(([id, type, value]) => [id, [type, value]]));

export const structList = (items: readonly Struct[]): List => ({ of: STRUCT, items });

export const numberAt = (from: Struct, id: number): number | undefined => from.get(id)?.[1] as number | undefined;
export const structAt = (from: Struct, id: number): Struct | undefined => from.get(id)?.[1] as Struct | undefined;
export const structsAt = (from: Struct, id: number): Struct[] =>
  ((from.get(id)?.[1] as List | undefined)?.items ?? []) as Struct[];
export const textAt = (from: Struct, id: number): string =>
  Buffer.from((from.get(id)?.[1] as Uint8Array | undefined) ?? []).toString();

export const without = (from: Struct, ids: readonly number[]): Struct =>
  new Map([...from].filter(([id]) => !ids.includes(id)));

export const merged = (base: Struct, changes: Struct): Struct => new Map([...base, ...changes]);

const MAX_DEPTH = 32;

/** Throws a RangeError if the bytes are not one whole struct. */
export const readStruct = (bytes: Uint8Array): Struct => readStructAt(bytes, 0).struct;

export function readStructAt(bytes: Uint8Array, at: number): { struct: Struct; end: number } {
  const reader = new Reader(bytes, at);
  return { struct: reader.datum(STRUCT, 0) as Struct, end: reader.at };
}

class Reader {
  constructor(
    private readonly bytes: Uint8Array,
    public at: number,
  ) {}

  datum(type: number, depth: number): Datum {
    if (depth > MAX_DEPTH) throw new RangeError('the metadata is nested too deeply');
    if (type <= BYTE) return this.byte();
    if (type <= I64) return this.signed();
    if (type <= BINARY) return this.binary(type === DOUBLE ? 8 : this.varint());
    if (type === STRUCT) return this.fields(depth + 1);
    if (type === LIST || type === SET) return this.list(depth + 1);
    throw new RangeError('the metadata holds an unknown type');
  }

  private byte(): number {
    if (this.at >= this.bytes.length) throw new RangeError('the metadata ends early');
    return this.bytes[this.at++];
  }

  private varint(): number {
    for (let value = 0, worth = 1; ; worth *= 128) {
      const byte = this.byte();
      value += (byte & 127) * worth;
      if (byte < 128) return value;
    }
  }

  private signed(): number {
    const value = this.varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  private binary(length: number): Uint8Array {
    if (!(length <= this.bytes.length - this.at)) throw new RangeError('the metadata ends early');
    return new Uint8Array(this.bytes.subarray(this.at, (this.at += length)));
  }

  private list(depth: number): List {
    const header = this.byte();
    const items: Datum[] = [];
    for (let left = header >> 4 === 15 ? this.varint() : header >> 4; left > 0; left--)
      items.push(this.datum(header & 15, depth));
    return { of: header & 15, items };
  }

  private fields(depth: number): Struct {
    const found = new Map<number, [number, Datum]>();
    for (let id = 0, header = this.byte(); header !== 0; header = this.byte()) {
      const type = header & 15;
      id = header >> 4 === 0 ? this.signed() : id + (header >> 4);
      found.set(id, [type, type <= FALSE ? 0 : this.datum(type, depth)]);
    }
    return found;
  }
}

export function writeStruct(root: Struct): Uint8Array {
  const out: number[] = [];
  const varint = (value: number): void => {
    for (; value >= 128; value = Math.floor(value / 128)) out.push((value % 128) | 128);
    out.push(value);
  };
  const signed = (value: number): void => varint(value < 0 ? -2 * value - 1 : 2 * value);
  const datum = (type: number, value: Datum): void => {
    if (typeof value === 'number') return type <= BYTE ? void out.push(value) : signed(value);
    if (value instanceof Uint8Array) {
      if (type === BINARY) varint(value.length);
      for (const byte of value) out.push(byte);
    } else if ('items' in value) {
      out.push((Math.min(value.items.length, 15) << 4) | value.of);
      if (value.items.length >= 15) varint(value.items.length);
      for (const item of value.items) datum(value.of, item);
    } else {
      let previous = 0;
      for (const [id, [fieldType, field]] of [...value].sort(([a], [b]) => a - b)) {
        const near = id > previous && id - previous < 16;
        out.push(near ? ((id - previous) << 4) | fieldType : fieldType);
        if (!near) signed(id);
        if (fieldType > FALSE) datum(fieldType, field);
        previous = id;
      }
      out.push(0);
    }
  };
  datum(STRUCT, root);
  return Uint8Array.from(out);
}
