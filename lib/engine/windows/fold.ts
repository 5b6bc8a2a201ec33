/** Merges the states in each anchor's window, at a cost that does not grow with the window's length. */
import type { Grouping } from '../../core/sort.ts';
import { copyFor } from '../specialise.ts';
import type { Monoid } from './monoids.ts';
import { arrivalsOf, type Sweep } from './sweep.ts';

type Merge = Monoid['merge'];

function emptyStates({ empty }: Monoid, count: number): Float64Array {
  const states = new Float64Array(empty.length * count);
  return empty[0] === 0 ? states : states.fill(empty[0]);
}

function longestOf(lo: Int32Array, hi: Int32Array): number {
  let longest = 0;
  for (let anchor = 0; anchor < lo.length; anchor++) longest = Math.max(longest, hi[anchor] - lo[anchor]);
  return longest;
}

/** Kept between folds. */
let front = new Float64Array(0);

/** One state for each anchor, from one for each item. */
export function fold(monoid: Monoid, states: Float64Array, { lo, hi, visibleFrom }: Sweep): Float64Array {
  const [out, empty] = [emptyStates(monoid, lo.length), emptyStates(monoid, 1)];
  const tree = visibleFrom ? emptyStates(monoid, 2 * visibleFrom.length) : sharedTree(monoid, states, lo.length);
  if (tree) {
    copyFor(monoid.name, foldByTree)(
      monoid.merge,
      empty,
      states,
      lo,
      hi,
      out,
      tree,
      visibleFrom && arrivalsOf(visibleFrom, lo.length),
    );
  } else {
    const size = empty.length * (longestOf(lo, hi) + 1);
    if (front.length < size) front = new Float64Array(size);
    copyFor(monoid.name, foldByQueue)(monoid.merge, empty, states, lo, hi, out, front);
  }
  return out;
}

/** For each array of states and monoid: its tree, or how many windows have done without. */
const trees = new WeakMap<Float64Array, Map<Monoid, Float64Array | number>>();
const [WINDOWS_WITHOUT_TREE, ITEMS_PER_ANCHOR] = [3, 12];

/**
 * Many windows over few anchors would each pass over every item, so they share a tree. Only where the order of merging
 * cannot change a result's last bit: a tree's shape depends on every item, future ones too.
 */
function sharedTree(monoid: Monoid, states: Float64Array, anchors: number): Float64Array | undefined {
  const leaves = states.length / monoid.empty.length;
  if (!monoid.exact || leaves < ITEMS_PER_ANCHOR * anchors) return undefined;
  const known = trees.get(states) ?? new Map<Monoid, Float64Array | number>();
  let tree = known.get(monoid) ?? 0;
  if (tree === WINDOWS_WITHOUT_TREE) {
    tree = emptyStates(monoid, 2 * leaves);
    tree.set(states, states.length);
    copyFor(monoid.name, growTree)(monoid.merge, tree, leaves);
  }
  trees.set(states, known.set(monoid, typeof tree === 'number' ? tree + 1 : tree));
  return typeof tree === 'number' ? undefined : tree;
}

function growTree(merge: Merge, tree: Float64Array, leaves: number): void {
  for (let node = leaves - 1; node > 0; node--) merge(tree, node, tree, 2 * node, tree, 2 * node + 1);
}

/**
 * A queue of two stacks. `front[n]` merges the n items before `middle`, and `back` those from `middle` to `end`. When
 * the window has left the front behind, the front is rebuilt, so each item is merged at most twice.
 */
function foldByQueue(
  merge: Merge,
  empty: Float64Array,
  states: Float64Array,
  lo: Int32Array,
  hi: Int32Array,
  out: Float64Array,
  front: Float64Array,
): void {
  const back = empty.slice();
  front.set(empty);
  for (let anchor = 0, start = 0, middle = 0, end = 0; anchor < lo.length; anchor++) {
    const from = lo[anchor];
    const to = hi[anchor];
    if (from >= to) continue;
    if (from >= middle || from < start || to < end) {
      for (let n = 1; n <= to - from; n++) merge(front, n, front, n - 1, states, to - n);
      merge(back, 0, empty, 0, empty, 0);
      start = from;
      middle = end = to;
    }
    for (; end < to; end++) merge(back, 0, back, 0, states, end);
    merge(out, anchor, front, middle - from, back, 0);
  }
}

/** A binary tree of partial aggregates, whose leaves are there already, or are filled in as their items become known. */
function foldByTree(
  merge: Merge,
  empty: Float64Array,
  states: Float64Array,
  lo: Int32Array,
  hi: Int32Array,
  out: Float64Array,
  tree: Float64Array,
  arrivals: Grouping | null,
): void {
  const leaves = states.length / empty.length;
  for (let anchor = 0; anchor < lo.length; anchor++) {
    for (let at = arrivals?.starts[anchor] ?? 0; arrivals !== null && at < arrivals.starts[anchor + 1]; at++) {
      const item = arrivals.order[at];
      for (let node = leaves + item; node > 0; node >>= 1) merge(tree, node, tree, node, states, item);
    }
    for (let from = leaves + lo[anchor], to = leaves + hi[anchor]; from < to; from >>= 1, to >>= 1) {
      if (from & 1) merge(out, anchor, out, anchor, tree, from++);
      if (to & 1) merge(out, anchor, out, anchor, tree, --to);
    }
  }
}
