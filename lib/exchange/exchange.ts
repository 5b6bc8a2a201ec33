/**
 * How rows get from one set of tasks to the next. A writer cuts a batch into pieces, and a reader joins one piece from
 * each writer. Pieces stay in shared memory while the job's budget lasts, and go to a temporary file after that.
 */
import { closeSync, fstatSync, mkdirSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { nullColumn, type Batch, type Column } from '../core/column.ts';
import { fail } from '../core/errors.ts';
import { concat } from '../core/reshape.ts';
import type { Field } from '../core/types.ts';
import type { Job } from '../runtime/job.ts';
import type { Deal } from './deal.ts';
import { padded, stripsOf } from './packing.ts';
import type { Strip } from './strips.ts';
import { unpack } from './unpacking.ts';

/** Where one step's pieces go. */
export interface Spool {
  /** A folder, which is made if it is needed. */
  readonly path: string;
  /** The bytes of memory that the job's spools may still take. */
  readonly budget: BigInt64Array;
  /** The bytes that this spool holds in memory, and in its files. */
  readonly held: BigInt64Array;
}

const [IN_MEMORY, IN_FILE] = [0, 1];
/** The rest of a job's memory is for its threads, which take about this much each, and for Node itself. */
const THREAD_BYTES = 200 * 2 ** 20;
const shareOf = ({ memory, pool }: Job): number => Math.max(memory / 4, (memory - pool.threads * THREAD_BYTES) * 0.85);

const budgets = new WeakMap<Job, BigInt64Array>();
const counters = (length: number): BigInt64Array => new BigInt64Array(new SharedArrayBuffer(8 * length));

export function openSpool(job: Job): Spool {
  let budget = budgets.get(job);
  if (!budget) budgets.set(job, (budget = counters(1).fill(BigInt(Math.floor(shareOf(job))))));
  return { path: job.temporaryPath(), budget, held: counters(2) };
}

/** Call it once nothing refers to the spool's pieces. */
export function closeSpool({ path, budget, held }: Spool): void {
  Atomics.add(budget, 0, Atomics.exchange(held, IN_MEMORY, 0n));
  if (held[IN_FILE] > 0n) rmSync(path, { force: true, recursive: true });
}

/** Shared memory, or a file's path. */
type Store = SharedArrayBuffer | string;

/** One writer's output. */
export interface Parcel {
  readonly store: Store;
  /** Piece `p` is bytes [offsets[p], offsets[p + 1]) of the store, and holds `counts[p]` rows. */
  readonly offsets: Float64Array;
  readonly counts: Int32Array;
}

/** One reader's input. A large job has these by the hundred thousand, so a piece is no object of its own. */
export interface Pieces {
  readonly fields: readonly Field[];
  /** One for each piece. */
  readonly stores: readonly Store[];
  readonly offsets: Float64Array;
  readonly sizes: Float64Array;
  readonly counts: Int32Array;
  readonly rows: number;
}

/** Readers must give the columns' types in the same order. */
export function writeParcel(spool: Spool, columns: readonly Column[], deal: Deal): Parcel {
  const { counts } = deal;
  const strips = columns.flatMap((column) => stripsOf(column, deal));
  const offsets = new Float64Array(counts.length + 1);
  // First each strip's place within its piece, then within the parcel.
  const starts = strips.map((strip) => claim(counts, strip, offsets));
  for (let piece = 0; piece < counts.length; piece++) offsets[piece + 1] += offsets[piece];
  const size = offsets[counts.length];
  if (size >= 2 ** 31) {
    fail('limit', 'a batch of rows, or the results of one shard, would take more than 2 GB', {
      hint: 'ask for fewer features or spine rows at once, or save the file with smaller row groups',
    });
  }
  const { store, position } = keep(spool, size, (buffer) => {
    const out = { bytes: new Uint8Array(buffer), ints: new Int32Array(buffer), floats: new Float64Array(buffer) };
    strips.forEach((strip, index) => strip.write(out, moved(starts[index], offsets)));
  });
  return { store, offsets: offsets.map((offset) => offset + position), counts };
}

/** Adds a strip to the size of each piece, which is `sizes[piece + 1]`, and gives its starts; -1 in an empty piece. */
function claim(counts: Int32Array, strip: Strip, sizes: Float64Array): Int32Array {
  const starts = new Int32Array(counts.length);
  for (let piece = 0; piece < counts.length; piece++) {
    starts[piece] = counts[piece] > 0 ? sizes[piece + 1] : -1;
    if (counts[piece] > 0) sizes[piece + 1] += padded(strip.size(piece));
  }
  return starts;
}

function moved(starts: Int32Array, offsets: Float64Array): Int32Array {
  for (let piece = 0; piece < starts.length; piece++) if (starts[piece] >= 0) starts[piece] += offsets[piece];
  return starts;
}

/** Spilled parcels are packed here, which spares the system zeroing fresh pages for each. */
let scratch = new ArrayBuffer(0);

function keep(
  { path, budget, held }: Spool,
  size: number,
  fill: (buffer: ArrayBufferLike) => void,
): { store: Store; position: number } {
  if (Atomics.sub(budget, 0, BigInt(size)) >= size) {
    Atomics.add(held, IN_MEMORY, BigInt(size));
    const store = new SharedArrayBuffer(size);
    fill(store);
    return { store, position: 0 };
  }
  Atomics.add(budget, 0, BigInt(size));
  if (scratch.byteLength < size) scratch = new ArrayBuffer(Math.min(2 ** 31 - 8, padded(size * 1.25)));
  fill(scratch);
  Atomics.add(held, IN_FILE, BigInt(size));
  // Each thread has a file of its own, since writers to one file take turns.
  mkdirSync(path, { recursive: true });
  const store = join(path, String(threadId));
  const file = openSync(store, 'a', 0o600);
  try {
    const position = fstatSync(file).size;
    for (let done = 0; done < size;) done += writeSync(file, new Uint8Array(scratch), done, size - done);
    return { store, position };
  } finally {
    closeSync(file);
  }
}

/** From each parcel, the piece that `choose` names; none if it gives -1. Empty pieces are left out. */
export function piecesOf(
  fields: readonly Field[],
  parcels: readonly Parcel[],
  choose: (parcel: number) => number,
): Pieces {
  const stores: Store[] = [];
  const [offsets, sizes, counts] = [
    new Float64Array(parcels.length),
    new Float64Array(parcels.length),
    new Int32Array(parcels.length),
  ];
  let rows = 0;
  parcels.forEach((parcel, index) => {
    const piece = choose(index);
    if (piece < 0 || parcel.counts[piece] === 0) return;
    const at = stores.push(parcel.store) - 1;
    offsets[at] = parcel.offsets[piece];
    sizes[at] = parcel.offsets[piece + 1] - offsets[at];
    rows += counts[at] = parcel.counts[piece];
  });
  return { fields, stores, offsets, sizes, counts, rows };
}

export const sizeOf = ({ sizes }: Pieces): number => sizes.reduce((total, size) => total + size, 0);

/** Each piece on its own. */
export function eachOf({ fields, stores, offsets, sizes, counts }: Pieces): Pieces[] {
  return stores.map((store, at) => {
    return {
      fields,
      stores: [store],
      offsets: offsets.slice(at, at + 1),
      sizes: sizes.slice(at, at + 1),
      counts: counts.slice(at, at + 1),
      rows: counts[at],
    };
  });
}

/** Each piece's columns, in the order of `fields`. */
function viewPieces({ fields, stores, offsets, sizes }: Pieces): Column[][] {
  const types = fields.map(({ type }) => type);
  const loaded = Buffer.allocUnsafeSlow(
    stores.reduce((total, store, at) => total + (typeof store === 'string' ? sizes[at] : 0), 0),
  );
  const files = new Map<string, number>();
  let filled = 0;
  try {
    return stores.map((store, at) => {
      if (typeof store !== 'string') return unpack(store, offsets[at], types);
      if (!files.has(store)) files.set(store, openSync(store, 'r'));
      for (let done = 0, read; done < sizes[at]; done += read) {
        read = readSync(files.get(store) as number, loaded, filled + done, sizes[at] - done, offsets[at] + done);
        if (read === 0) throw new Error(`the temporary file ${store} was cut short`);
      }
      return unpack(loaded.buffer, (filled += sizes[at]) - sizes[at], types);
    });
  } finally {
    for (const file of files.values()) closeSync(file);
  }
}

/** Each field's parts, read in place. With no pieces, it has one empty part. */
export function readParts(pieces: Pieces): Map<string, Column[]> {
  const views = viewPieces(pieces);
  return new Map(
    pieces.fields.map(({ name, type }, index) => [
      name,
      views.length === 0 ? [nullColumn(type, 0)] : views.map((view) => view[index]),
    ]),
  );
}

/** The pieces' rows, end to end. */
export function readPieces(pieces: Pieces): Batch {
  return {
    length: pieces.rows,
    columns: new Map([...readParts(pieces)].map(([name, parts]) => [name, concat(parts)])),
  };
}
