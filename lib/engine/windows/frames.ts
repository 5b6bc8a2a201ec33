/** Which events each window holds, as positions. Windows that share an edge share its pass over the events. */
import { asLayout, flaggedRows, sequence } from '../../core/column.ts';
import { lowerBound } from '../../core/sort.ts';
import { KNOWN } from '../../core/stream.ts';
import type { Window } from '../../language/window.ts';
import { edgeAt, edgesOf, momentOf, type Edge } from '../../plan/reach.ts';
import { lateEventStarts, lateSessionStarts } from './late-frames.ts';
import { subsetOf, type Sweep } from './sweep.ts';
import type { Timelines } from './timelines.ts';

export class Frames {
  private readonly edges = new Map<number, Int32Array>();
  private readonly sweeps = new Map<string, Sweep>();
  private readonly visibility = new Map<boolean, Int32Array | null>();

  constructor(private readonly timelines: Timelines) {}

  /** `meets` flags the events that meet the aggregate's condition, which only `EVENTS` looks at. */
  sweep(window: Window, meets: Uint8Array | null): Sweep {
    if (window.extent.kind === 'events' && meets) return this.compute(window, meets);
    const key = JSON.stringify(window);
    let sweep = this.sweeps.get(key);
    if (!sweep) this.sweeps.set(key, (sweep = this.compute(window, null)));
    return sweep;
  }

  private compute(window: Window, meets: Uint8Array | null): Sweep {
    const { extent } = window;
    const { from, to } = edgesOf(window);
    const visibleFrom = extent.kind === 'next' ? null : this.visibleFrom(window.inclusive);
    const sweep = { lo: this.positions(from), hi: this.positions(to), visibleFrom };
    if (extent.kind === 'events') {
      return { ...sweep, lo: (visibleFrom ? lateEventStarts : eventStarts)(sweep, extent.count, meets) };
    }
    if (extent.kind !== 'session') return sweep;
    const moments = this.edgeTimes(momentOf(window));
    const starts = visibleFrom ? lateSessionStarts : sessionStarts;
    return { ...sweep, lo: starts(sweep, extent.gap, this.timelines.events.times, moments) };
  }

  private edgeTimes(edge: Edge): Float64Array {
    return this.timelines.anchors.times.map((time) => edgeAt(edge, time));
  }

  /** For each anchor, its entity's first event at or after the edge. */
  private positions(edge: Edge): Int32Array {
    if (edge.round) return seek(this.timelines, this.edgeTimes(edge), 0);
    let positions = this.edges.get(edge.shift);
    if (!positions)
      this.edges.set(edge.shift, (positions = seek(this.timelines, this.timelines.anchors.times, edge.shift)));
    return positions;
  }

  private visibleFrom(inclusive: boolean): Int32Array | null {
    if (!this.visibility.has(inclusive)) this.visibility.set(inclusive, firstToKnow(this.timelines, inclusive));
    return this.visibility.get(inclusive) ?? null;
  }
}

function seek({ anchors, events }: Timelines, edges: Float64Array, shift: number): Int32Array {
  const positions = new Int32Array(edges.length);
  const { times, starts } = events;
  for (let entity = 1; entity < starts.length; entity++) {
    seekWithin(
      times,
      starts[entity - 1],
      starts[entity],
      edges,
      shift,
      anchors.starts[entity - 1],
      anchors.starts[entity],
      positions,
    );
  }
  return positions;
}

const LONG_STEP = 48;

function seekWithin(
  times: Float64Array,
  first: number,
  end: number,
  edges: Float64Array,
  shift: number,
  anchor: number,
  last: number,
  positions: Int32Array,
): void {
  for (let at = first, previous = -Infinity; anchor < last; anchor++) {
    const edge = edges[anchor] + shift;
    // The start of a day can move back, where clocks change at midnight.
    at = edge < previous ? first : at;
    // Where anchors are few, most steps are long.
    if (at + LONG_STEP < end && times[at + LONG_STEP] < edge) at = lowerBound(times, edge, at, end);
    // Where they are many, most are short, and counting four events at once has no branch to guess wrong.
    if (at + 4 <= end)
      at +=
        Number(times[at] < edge) +
        Number(times[at + 1] < edge) +
        Number(times[at + 2] < edge) +
        Number(times[at + 3] < edge);
    while (at < end && times[at] < edge) at++;
    positions[anchor] = at;
    previous = edge;
  }
}

function firstToKnow({ anchors, events }: Timelines, inclusive: boolean): Int32Array | null {
  const column = events.batch.columns.get(KNOWN);
  const known = column && asLayout(column, 'number').values;
  // An event that is known by its own time is known to every window that holds it.
  if (!known?.some((time, event) => time > events.times[event])) return null;
  const visibleFrom = new Int32Array(known.length);
  for (let entity = 0; entity + 1 < events.starts.length; entity++) {
    const [first, end] = [anchors.starts[entity], anchors.starts[entity + 1]];
    for (let event = events.starts[entity]; event < events.starts[entity + 1]; event++) {
      visibleFrom[event] = lowerBound(anchors.times, known[event] + (inclusive ? 0 : 1), first, end);
    }
  }
  return visibleFrom;
}

/** Narrows windows that start at their entity's first event to the latest `count` events that meet the condition. */
function eventStarts({ lo, hi }: Sweep, count: number, meets: Uint8Array | null): Int32Array {
  if (!meets) return lo.map((first, anchor) => Math.max(first, hi[anchor] - count));
  const { rows, before } = subsetOf(flaggedRows(meets), meets.length);
  return lo.map((first, anchor) =>
    before[hi[anchor]] < count ? first : Math.max(first, rows[before[hi[anchor]] - count]),
  );
}

/** Narrows them to the run of events that reaches back from each moment. */
function sessionStarts({ lo, hi }: Sweep, gap: number, times: Float64Array, moments: Float64Array): Int32Array {
  const runStarts = sequence(times.length);
  for (let event = 1; event < times.length; event++) {
    if (times[event] - times[event - 1] <= gap) runStarts[event] = runStarts[event - 1];
  }
  return lo.map((first, anchor) => {
    const last = hi[anchor] - 1;
    return last >= first && moments[anchor] - times[last] <= gap ? Math.max(first, runStarts[last]) : last + 1;
  });
}
