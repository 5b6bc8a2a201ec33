/** A value is hashed as its key's text, so 42, 42.0 and '42' hash alike, and bytes as they are. */
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { fail } from '../../core/errors.ts';
import type { Integer } from '../../core/integers.ts';
import { keyText } from '../../core/keys.ts';
import type { Value } from '../../core/values.ts';
import { byType, type FunctionDefinition, type Signature } from '../signature.ts';

type Content = string | Uint8Array;

function hashing(shape: string, hash: (content: Content, argument: Integer) => Value): Signature {
  return byType(shape, ([type]) => (value: Value, argument: Integer) => {
    return hash(value instanceof Uint8Array ? value : keyText(value, type), argument);
  });
}

function digest(name: string, result: string): FunctionDefinition {
  return {
    name,
    summary: `The ${name} digest, in hexadecimal. Like every hash here, it is the same for 42, 42.0 and '42'.`,
    signatures: [hashing('K -> string', (content) => createHash(name.toLowerCase()).update(content).digest('hex'))],
    examples: [[`LEFT(${name}('abc'), 8)`, `"${result}"`]],
  };
}

function positive(buckets: Integer | string): bigint {
  if (Number(buckets) >= 1) return BigInt(Math.floor(Number(buckets)));
  return fail('value', 'the number of buckets must be at least 1', { hint: 'write HASH_BUCKET(x, 100)' });
}

export const HASH_FUNCTIONS: readonly FunctionDefinition[] = [
  digest('MD5', '90015098'),
  { ...digest('SHA1', 'a9993e36'), summary: 'The SHA-1 digest.' },
  { ...digest('SHA256', 'ba7816bf'), summary: 'The SHA-256 digest.' },
  {
    name: 'CRC32',
    summary: 'The CRC-32 checksum.',
    signatures: [hashing('K -> int', (content) => crc32(content))],
    examples: [["CRC32('abc')", '891568578']],
  },
  {
    name: 'HASH_BUCKET',
    summary:
      'A stable number from 0 to n - 1, for samples and splits: the first 15 hexadecimal digits of the MD5, modulo n.',
    literals: { 1: positive },
    signatures: [
      hashing('K, int -> int', (content, buckets) => {
        return Number((createHash('md5').update(content).digest().readBigUInt64BE() >> 4n) % positive(buckets));
      }),
    ],
    examples: [["HASH_BUCKET(42, 100) = HASH_BUCKET('42', 100)", 'true']],
  },
];
