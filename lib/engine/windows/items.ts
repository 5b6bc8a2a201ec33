/** The values that aggregates run over, and what several aggregates can share about them. */
import {
  asLayout,
  bothValid,
  flaggedRows,
  sequence,
  trimValidity,
  type Column,
  type ListColumn,
} from '../../core/column.ts';
import { codesOf, ranksOf, type Codes } from '../../core/ranks.ts';
import { take, takeInts } from '../../core/reshape.ts';
import { fold } from './fold.ts';
import { TOTAL } from './monoids.ts';
import { restrict, subsetOf, type Subset, type Sweep } from './sweep.ts';

/** Computes each named thing once. */
class Memo {
  private readonly kept = new Map<string, unknown>();

  once<Kept>(name: string, make: () => Kept): Kept {
    if (!this.kept.has(name)) this.kept.set(name, make());
    return this.kept.get(name) as Kept;
  }
}

export interface Reading {
  readonly flatten: boolean;
  readonly keepNulls: boolean;
}

/** The values of the events that meet a condition, with no gaps: nulls are dropped and lists flattened. */
export class Items extends Memo {
  readonly values: Column;
  private readonly subset: Subset | null;

  constructor(column: Column, meets: Uint8Array | null, { flatten, keepNulls }: Reading) {
    super();
    let values = column;
    let rows: Int32Array | null = null;
    for (let keep = meets; ; keep = null) {
      const flags = trimValidity(keepNulls ? keep : bothValid(keep, values.valid));
      if (flags) {
        const kept = flaggedRows(flags);
        [values, rows] = [take(values, kept), rows ? takeInts(rows, kept) : kept];
      }
      if (!flatten || values.type.kind !== 'list') break;
      const lists = take(values, sequence(values.length)) as ListColumn;
      const owners = new Int32Array(lists.items.length);
      for (let row = 0; row < lists.length; row++)
        owners.fill(rows ? rows[row] : row, lists.offsets[row], lists.offsets[row + 1]);
      [values, rows] = [lists.items, owners];
    }
    this.values = values;
    this.subset = rows && subsetOf(rows, column.length);
  }

  numbers(): Float64Array {
    return asLayout(this.values, 'number').values;
  }

  codes(): Codes {
    return this.once('codes', () => codesOf(this.values));
  }

  ranks(): Codes {
    return this.once('ranks', () => ranksOf(this.values));
  }

  /** Each item's event. */
  events(): Int32Array {
    return this.subset?.rows ?? sequence(this.values.length);
  }

  /** The windows of a sweep over the events. */
  within(sweep: Sweep): Windows {
    return new Windows(this, this.subset ? restrict(sweep, this.subset) : sweep);
  }
}

/** One window of items for each anchor. */
export class Windows extends Memo {
  readonly anchors: number;

  constructor(
    readonly items: Items,
    readonly sweep: Sweep,
  ) {
    super();
    this.anchors = sweep.lo.length;
  }

  sizes(): Float64Array {
    return this.once('sizes', () => {
      const { lo, hi, visibleFrom } = this.sweep;
      if (visibleFrom) return fold(TOTAL, new Float64Array(visibleFrom.length).fill(1), this.sweep);
      return lengthsOf(lo, hi);
    });
  }

  /** Flags the windows that hold at least this many items. */
  holding(least: number): Uint8Array | null {
    return this.once(`holding ${least}`, () => trimValidity(atLeast(this.sizes(), least)));
  }
}

function lengthsOf(lo: Int32Array, hi: Int32Array): Float64Array {
  const sizes = new Float64Array(lo.length);
  for (let anchor = 0; anchor < lo.length; anchor++) sizes[anchor] = hi[anchor] - lo[anchor];
  return sizes;
}

function atLeast(sizes: Float64Array, least: number): Uint8Array {
  const flags = new Uint8Array(sizes.length);
  for (let anchor = 0; anchor < sizes.length; anchor++) flags[anchor] = sizes[anchor] >= least ? 1 : 0;
  return flags;
}
