/** Decodes LZ4 frames, with which pandas and pyarrow compress Feather files unless told not to. */
import { viewOf } from '../../core/dictionary.ts';

const MAGIC = 0x184d2204;
const [BLOCK_CHECKSUMS, CONTENT_SIZE, DICTIONARY_ID] = [16, 8, 1];
const STORED = 2 ** 31;
const SHORTEST_MATCH = 4;

/** Throws unless the frame holds exactly `length` bytes. */
export function decodeLz4(frame: Uint8Array, length: number): Uint8Array {
  const view = viewOf(frame);
  if (view.getUint32(0, true) !== MAGIC || length > 255 * frame.length) throw new RangeError('not an LZ4 frame');
  const flags = frame[4];
  const output = new Uint8Array(length);
  let at = 7 + (flags & CONTENT_SIZE ? 8 : 0) + (flags & DICTIONARY_ID ? 4 : 0);
  let filled = 0;
  for (let header; (header = view.getUint32(at, true)) !== 0;) {
    const block = frame.subarray(at + 4, at + 4 + (header % STORED));
    if (header >= STORED) output.set(block, filled);
    filled = header >= STORED ? filled + block.length : decodeBlock(block, output, filled);
    at += 4 + (header % STORED) + (flags & BLOCK_CHECKSUMS ? 4 : 0);
  }
  if (filled !== length) throw new RangeError('an LZ4 frame has the wrong length');
  return output;
}

function decodeBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let [at, to] = [0, start];
  const extended = (length: number): number => {
    let total = length;
    for (let more = length === 15; more; more = block[at++] === 255) total += block[at];
    if (!(to + total <= output.length)) throw new RangeError('an LZ4 block is too long');
    return total;
  };
  while (at < block.length) {
    const token = block[at++];
    for (const end = to + extended(token >> 4); to < end;) output[to++] = block[at++];
    if (at >= block.length) break;
    let from = to - (block[at] | (block[at + 1] << 8));
    at += 2;
    if (from < 0 || from === to) throw new RangeError('an LZ4 match lies outside the data');
    for (const end = to + extended(token & 15) + SHORTEST_MATCH; to < end;) output[to++] = output[from++];
  }
  return to;
}
