/** The last step for a section of the spine: its features and labels, from the aggregates that were added to it. */
import { asLayout, bothValid, columnNamed, countFlags, nullCount, type Batch, type Column } from '../core/column.ts';
import { TIME_COLUMN } from '../core/stream.ts';
import { located } from '../language/located.ts';
import type { Computed, InputColumn } from '../plan/plan.ts';
import { columnsOf } from '../plan/prune.ts';
import { evaluate } from './expressions/evaluate.ts';
import { readSection, type Section } from './sections.ts';

export interface Finishing {
  /** The spine's columns that the plan reads. */
  readonly columns: readonly InputColumn[];
  readonly computed: readonly Computed[];
  /** The time up to which each source is complete. */
  readonly ends: ReadonlyMap<string, number>;
}

/** How many rows have no time, and for each computed column, how many reach past the end of a source. */
export interface Gaps {
  readonly timeless: number;
  readonly incomplete: readonly number[];
}

/** The batch has the `output` columns, under the user's names. */
export async function finishSection(
  section: Section,
  finishing: Finishing,
  output: readonly InputColumn[],
): Promise<{ batch: Batch; gaps: Gaps }> {
  const { computed, ends } = finishing;
  const used = columnsOf(computed.map(({ value }) => value));
  for (const { name } of output) used.add(name);
  const { batch } = await readSection(section, {
    columns: finishing.columns.filter(({ name }) => used.has(name)),
    added: used,
  });
  const { length } = batch;
  const columns = new Map(batch.columns);
  const time = asLayout(columnNamed(batch, TIME_COLUMN), 'number');
  const timeless = nullCount(time);
  const incomplete = computed.map(({ name, value, horizons, origin }) => {
    let mask = time.valid;
    for (const horizon of horizons) {
      const latest = (ends.get(horizon.source) ?? -Infinity) - horizon.length;
      mask = bothValid(
        mask,
        new Uint8Array(length).map((_, row) => Number(time.values[row] <= latest)),
      );
    }
    const column = located(origin, () => evaluate(value, { length, columns }, mask));
    columns.set(name, { ...column, valid: bothValid(column.valid, mask) });
    return mask && horizons.length > 0 ? length - timeless - countFlags(mask) : 0;
  });
  const named = new Map(output.map(({ name, field }) => [field.name, columns.get(name) as Column]));
  return { batch: { length, columns: named }, gaps: { timeless, incomplete } };
}
