/** Counted multisets of codes, kept equal to each anchor's window as it slides. */
import { fail } from '../../core/errors.ts';
import type { Grouping } from '../../core/sort.ts';
import { copyFor } from '../specialise.ts';
import { arrivalsOf, type Sweep } from './sweep.ts';

export interface Multiset {
  change(code: number, by: number): void;
}

/** Calls `visit` for each anchor whose bounds hold any item, with its window's codes in the set. `use` names the caller. */
export function slide(
  use: string,
  { lo, hi, visibleFrom }: Sweep,
  codes: Int32Array,
  set: Multiset,
  visit: (anchor: number) => void,
): void {
  const known = new Uint8Array(codes.length).fill(visibleFrom ? 0 : 1);
  copyFor(use, slideOver)(lo, hi, visibleFrom && arrivalsOf(visibleFrom, lo.length), known, codes, set, visit);
}

function slideOver(
  lo: Int32Array,
  hi: Int32Array,
  arrivals: Grouping | null,
  known: Uint8Array,
  codes: Int32Array,
  set: Multiset,
  visit: (anchor: number) => void,
): void {
  for (let anchor = 0, from = 0, to = 0; anchor < lo.length; anchor++) {
    if (arrivals !== null) {
      for (let at = arrivals.starts[anchor]; at < arrivals.starts[anchor + 1]; at++) {
        const item = arrivals.order[at];
        known[item] = 1;
        if (item >= from && item < to) set.change(codes[item], 1);
      }
    }
    const first = lo[anchor];
    const end = hi[anchor];
    if (first >= end) continue;
    for (; from < to && from < first; from++) if (known[from] === 1) set.change(codes[from], -1);
    while (to > from && to > end) if (known[--to] === 1) set.change(codes[to], -1);
    if (from === to) from = to = first;
    while (from > first) if (known[--from] === 1) set.change(codes[from], 1);
    for (; to < end; to++) if (known[to] === 1) set.change(codes[to], 1);
    visit(anchor);
  }
}

export class DistinctCounter implements Multiset {
  distinct = 0;
  private readonly counts: Int32Array;

  constructor(codes: number) {
    this.counts = new Int32Array(codes);
  }

  change(code: number, by: number): void {
    const before = this.counts[code];
    this.counts[code] = before + by;
    this.distinct += Number(before === 0) - Number(before + by === 0);
  }
}

/** A knock-out tournament between codes: the more frequent wins, and of two as frequent, the smaller. */
export class Tournament implements Multiset {
  private readonly counts: Int32Array;
  private readonly winners: Int32Array;

  constructor(codes: number) {
    const leaves = 2 ** Math.ceil(Math.log2(Math.max(2, codes)));
    this.counts = new Int32Array(leaves);
    this.winners = new Int32Array(2 * leaves);
    for (let node = 2 * leaves - 1; node > 0; node--)
      this.winners[node] = node >= leaves ? node - leaves : this.winners[2 * node];
  }

  /** -1 if the set is empty. */
  winner(): number {
    return this.counts[this.winners[1]] > 0 ? this.winners[1] : -1;
  }

  change(code: number, by: number): void {
    const { counts, winners } = this;
    counts[code] += by;
    for (let node = (counts.length + code) >> 1; node > 0; node >>= 1) {
      const left = winners[2 * node];
      const right = winners[2 * node + 1];
      const winner = counts[right] > counts[left] ? right : left;
      if (winner === winners[node] && winner !== code) return;
      winners[node] = winner;
    }
  }
}

const MOST_ITEMS = 2 ** 27;

/** A list of integers for each anchor, filled in order. */
export class ListsBuilder {
  private readonly offsets: Int32Array;
  private items = new Int32Array(1024);
  private size = 0;

  constructor(anchors: number) {
    this.offsets = new Int32Array(anchors + 1);
  }

  push(anchor: number, item: number): void {
    if (this.size === this.items.length) {
      if (this.size >= MOST_ITEMS) {
        fail('limit', "the lists or maps of one shard's rows would hold more than 134 million items", {
          hint: 'use a shorter window, a smaller k, fewer keys or a smaller spine',
        });
      }
      const items = new Int32Array(this.size * 2);
      items.set(this.items);
      this.items = items;
    }
    this.items[this.size++] = item;
    this.offsets[anchor + 1] = this.size;
  }

  finish(): { offsets: Int32Array; items: Int32Array } {
    const { offsets } = this;
    for (let anchor = 1; anchor < offsets.length; anchor++)
      offsets[anchor] = Math.max(offsets[anchor], offsets[anchor - 1]);
    return { offsets, items: this.items.subarray(0, this.size) };
  }
}
