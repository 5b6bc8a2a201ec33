/** The task that finishes a section and encodes it, so that encoding is parallel too. */
import type { Batch } from '../core/column.ts';
import { takeRows } from '../core/reshape.ts';
import { finishSection, type Finishing, type Gaps } from '../engine/finish.ts';
import type { Section, SpineOrigin } from '../engine/sections.ts';
import type { EncodedGroup } from '../parquet/assembler.ts';
import type { InputColumn } from '../plan/plan.ts';
import { defineTask } from '../runtime/task.ts';
import type { Carried } from './carry.ts';
import { encodeSection } from './parquet.ts';
import { tableCells } from './table.ts';
import { csvRows, jsonRows } from './text.ts';

export type Encoding =
  | { readonly format: 'csv'; readonly raw: boolean }
  | { readonly format: 'jsonl' }
  | { readonly format: 'parquet'; readonly carried: Carried | undefined }
  | { readonly format: 'table' }
  | { readonly format: 'columns' }
  | { readonly format: 'nothing' };

export interface Render {
  readonly section: Section<SpineOrigin>;
  readonly finishing: Finishing;
  readonly output: readonly InputColumn[];
  readonly encoding: Encoding;
  /** Rows to give as table cells, besides. */
  readonly preview: Int32Array;
}

export interface Rendered {
  readonly gaps: Gaps;
  readonly preview?: string[][];
  readonly chunks?: Uint8Array[];
  readonly groups?: EncodedGroup[];
  readonly cells?: string[][];
  readonly batch?: Batch;
}

export const renderSection = defineTask('render section', async (render: Render): Promise<Rendered> => {
  const { section, finishing, output, encoding, preview } = render;
  const carried = new Set(encoding.format === 'parquet' ? encoding.carried?.columns.map(({ name }) => name) : []);
  const needed = preview.length > 0 ? output : output.filter(({ field }) => !carried.has(field.name));
  const { batch, gaps } = await finishSection(section, finishing, needed);
  const common = { gaps, preview: preview.length > 0 ? tableCells(takeRows(batch, preview)) : undefined };
  switch (encoding.format) {
    case 'csv':
      return { ...common, chunks: csvRows(batch, encoding.raw) };
    case 'jsonl':
      return { ...common, chunks: jsonRows(batch) };
    case 'parquet': {
      const own = { length: batch.length, columns: new Map([...batch.columns].filter(([name]) => !carried.has(name))) };
      const names = output.map(({ field }) => field.name);
      return { ...common, groups: await encodeSection(section.origin, own, names, encoding.carried) };
    }
    case 'table':
      return { ...common, cells: tableCells(batch) };
    case 'columns':
      return { ...common, batch };
    case 'nothing':
      return common;
  }
});
