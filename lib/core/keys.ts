/**
 * Keys have one canonical text, so that they match by value across files and types: a whole number is its plain
 * digits however it was stored, other text is unchanged, and each part of a composite key follows its byte length.
 */
import { isUtf8 } from 'node:buffer';
import { bothValid, textColumn, type Column, type TextColumn } from './column.ts';
import { DictionaryBuilder, entryBytes, entryCount, entryReader, hashEntries, Interner } from './dictionary.ts';
import type { Dictionary } from './dictionary.ts';
import { textFormatter } from './format.ts';
import { distinctNumbers } from './number-table.ts';
import { distinct } from './reshape.ts';
import { STRING, typeName, type DataType } from './types.ts';
import { valueReader, type Value } from './values.ts';

const [DOT, ZERO, COLON] = [46, 48, 58];
const WHOLE_WITH_POINT = /^(-?[1-9]\d*|0)\.0+$/;

/** The canonical text of one value. Bytes are the text that they spell in UTF-8, or else hexadecimal. */
export function keyText(value: Value, type: DataType): string {
  if (type.kind === 'bytes') {
    const bytes = Buffer.from(value as Uint8Array);
    return isUtf8(bytes) ? keyText(bytes.toString(), STRING) : bytes.toString('hex');
  }
  if (type.kind === 'string') return WHOLE_WITH_POINT.exec(value as string)?.[1] ?? (value as string);
  if (type.kind === 'decimal') return type.scale > 0 ? (value as string).replace(/\.?0+$/, '') : (value as string);
  if (typeof value !== 'number' || type.kind !== 'float') return textFormatter(type)(value);
  return Number.isInteger(value) ? BigInt(value).toString() : String(value);
}

/** Each row's key, null if any part is. No columns give every row the same key. */
export function keyColumn(parts: readonly Column[], length: number): TextColumn {
  if (parts.length === 1) return partKey(parts[0]);
  const keys = parts.map((part) => distinct(partKey(part)));
  const valid = keys.reduce<Uint8Array | null>((all, key) => bothValid(all, key.valid), null);
  const interner = new Interner();
  const codes = new Int32Array(length);
  if (keys.length === 0) interner.intern(new Uint8Array(0), 0, 0);
  const prefixed = keys.map((key) => withLengths(key.dictionary));
  let joined = new Uint8Array(256);
  for (let row = 0; row < length && keys.length > 0; row++) {
    if (valid?.[row] === 0) continue;
    let at = 0;
    for (let part = 0; part < keys.length; part++) {
      const { offsets, bytes } = prefixed[part];
      const code = keys[part].codes[row];
      const end = offsets[code + 1];
      if (at + end - offsets[code] > joined.length) joined = Buffer.concat([joined], 2 * (at + end - offsets[code]));
      for (let i = offsets[code]; i < end; i++) joined[at++] = bytes[i];
    }
    codes[row] = interner.intern(joined, 0, at);
  }
  return textColumn(STRING, codes, interner.finish(), valid);
}

function withLengths({ offsets, bytes }: Dictionary): Dictionary {
  const size = offsets.length - 1;
  const out = { offsets: new Int32Array(size + 1), bytes: new Uint8Array(offsets[size] + 11 * size) };
  for (let code = 0, at = 0; code < size; code++) {
    for (const digit of String(offsets[code + 1] - offsets[code])) out.bytes[at++] = digit.charCodeAt(0);
    out.bytes[at++] = COLON;
    for (let i = offsets[code]; i < offsets[code + 1]; i++) out.bytes[at++] = bytes[i];
    out.offsets[code + 1] = at;
  }
  return out;
}

function partKey(column: Column): TextColumn {
  const { type, valid } = column;
  if (column.layout === 'list' || column.layout === 'struct') throw new TypeError(`${typeName(type)} is not a key`);
  const builder = new DictionaryBuilder();
  if (column.layout !== 'text') {
    const { codes, rows } = distinctNumbers(column.values, valid);
    const read = valueReader(column);
    const numeric = type.kind === 'int' || type.kind === 'float';
    for (let code = 0; code < rows.length; code++) {
      const value = read(rows[code]);
      if (numeric && Number.isSafeInteger(value) && (value as number) >= 0) appendDigits(builder, value as number);
      else builder.appendText(keyText(value, type));
    }
    return textColumn(STRING, codes, builder.finish(), valid);
  }
  if (type.kind === 'string' && !mayEndInPointZero(column.dictionary)) {
    return textColumn(STRING, column.codes, column.dictionary, valid);
  }
  const key = distinct(column);
  const entry =
    type.kind === 'bytes' ? (code: number): Value => entryBytes(key.dictionary, code) : entryReader(key.dictionary);
  for (let code = 0; code < entryCount(key.dictionary); code++) builder.appendText(keyText(entry(code), type));
  return textColumn(STRING, key.codes, builder.finish(), valid);
}

const digits = new Uint8Array(16);

/** Spares making a string for each integer key. */
function appendDigits(builder: DictionaryBuilder, value: number): void {
  let at = digits.length;
  do {
    const rest = Math.floor(value / 10);
    digits[--at] = ZERO + (value - rest * 10);
    value = rest;
  } while (value > 0);
  builder.append(digits, at, digits.length);
}

/** If not, each entry is already its own canonical text. */
export function mayEndInPointZero({ offsets, bytes }: Dictionary): boolean {
  for (let code = 0; code + 1 < offsets.length; code++) {
    let at = offsets[code + 1] - 1;
    while (at > offsets[code] && bytes[at] === ZERO) at--;
    if (at > offsets[code] && at < offsets[code + 1] - 1 && bytes[at] === DOT) return true;
  }
  return false;
}

/** Each key's shard: the top `bits` bits of its hash. */
export function shardOfEntries(dictionary: Dictionary, bits: number): Int32Array {
  if (bits === 0) return new Int32Array(entryCount(dictionary));
  const shards = hashEntries(dictionary);
  for (let code = 0; code < shards.length; code++) shards[code] >>>= 32 - bits;
  return shards;
}
