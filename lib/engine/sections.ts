/** A stream's rows come in sections, each small enough for one task: where they are read from, and what was added. */
import { asLayout, type Batch, type Column } from '../core/column.ts';
import { concat, place, sliceRows } from '../core/reshape.ts';
import { SUBSORT, TIME_COLUMN } from '../core/stream.ts';
import type { Field } from '../core/types.ts';
import { readParts, type Pieces } from '../exchange/exchange.ts';
import { readSpine, type SpineSplit } from '../files/spine.ts';
import { readOrigin, summarise, type Origin } from '../lake/origins.ts';
import type { Summary } from '../lake/records.ts';
import type { InputColumn } from '../plan/plan.ts';

/** Rows [from, to) of a split. */
export interface SpineOrigin {
  readonly kind: 'spine';
  readonly split: SpineSplit;
  readonly from: number;
  readonly to: number;
}

export interface Section<From = Origin | SpineOrigin> {
  readonly origin: From;
  /** Each window step's results. Their first column is the row that each belongs to; a row with none gets nulls. */
  readonly added: readonly Pieces[];
}

export interface Reading {
  readonly columns: readonly InputColumn[];
  /** The added columns that are wanted. */
  readonly added: ReadonlySet<string>;
  readonly subsort?: Field;
  readonly withSeq?: boolean;
}

/** What reading a user's file of events found out. */
export interface Findings extends Summary {
  readonly rejected: readonly string[];
}

export async function readSection(section: Section, reading: Reading): Promise<{ batch: Batch; findings?: Findings }> {
  const { origin } = section;
  const { length, columns, findings } = await (origin.kind === 'spine'
    ? spineRows(origin, reading)
    : eventRows(origin, reading));
  for (const pieces of section.added) attach(columns, length, pieces, reading.added);
  return { batch: { length, columns }, findings };
}

interface Rows {
  readonly length: number;
  readonly columns: Map<string, Column>;
  readonly findings?: Findings;
}

async function spineRows({ split, from, to }: SpineOrigin, reading: Reading): Promise<Rows> {
  const { batch, time } = await readSpine(
    split,
    reading.columns.map(({ field }) => field),
  );
  const named = new Map(reading.columns.map(({ name, field }) => [name, batch.columns.get(field.name) as Column]));
  const { length, columns } = sliceRows({ length: split.rows, columns: named.set(TIME_COLUMN, time) }, from, to);
  return { length, columns: new Map(columns) };
}

async function eventRows(origin: Origin, { columns: own, subsort, withSeq = false }: Reading): Promise<Rows> {
  const wanted = subsort ? [...own, { name: SUBSORT, field: subsort }] : own;
  const { length, shape, columns, rejected } = await readOrigin(
    origin,
    wanted.map(({ field }) => field),
    withSeq,
  );
  const findings = origin.kind === 'file' ? { ...summarise(shape, origin.split.timezone), rejected } : undefined;
  wanted.forEach(({ name }, index) => shape.set(name, columns[index]));
  return { length, columns: shape, findings };
}

function attach(columns: Map<string, Column>, length: number, pieces: Pieces, wanted: ReadonlySet<string>): void {
  if (!pieces.fields.some(({ name }) => wanted.has(name))) return;
  const [[, rows], ...results] = readParts(pieces);
  const positions = new Int32Array(asLayout(concat(rows), 'number').values);
  for (const [name, parts] of results) if (wanted.has(name)) columns.set(name, place(parts, positions, length));
}
