/** The column that places rows in time: an event's time, or a spine's. */
import { numberColumn, type Column, type NumberColumn } from '../../core/column.ts';
import { quoted } from '../../core/errors.ts';
import { rangeOf } from '../../core/stream.ts';
import { END_OF_TIME, FIRST_TIME } from '../../core/time.ts';
import { TIME } from '../../core/types.ts';
import type { Table } from '../table.ts';

/** The rows whose time is not null but cannot be used. */
export function unusableTimes({ values, valid }: NumberColumn, unreadable: readonly number[]): number[] {
  const rows = [...unreadable];
  const { from, to } = rangeOf(values, valid);
  if (from >= FIRST_TIME && to <= END_OF_TIME) return rows;
  for (let row = 0; row < values.length; row++) {
    if (!(values[row] >= FIRST_TIME && values[row] < END_OF_TIME) && valid?.[row] !== 0) rows.push(row);
  }
  return rows.sort((a, b) => a - b);
}

/** Doubles are exact for every time that is in range. */
export function asDoubles(column: Column): NumberColumn {
  if (column.layout === 'number') return column;
  if (column.layout !== 'wide') throw new TypeError('a column of times was expected');
  return numberColumn(TIME, Float64Array.from(column.values, Number), column.valid);
}

/** Why a row has no usable time. */
export function timeProblem(table: Table, name: string, row: number): { cause: string; fix: string } {
  const text = table.text(name, row);
  if (text === '') return { cause: `${name} is empty, so the row has no time`, fix: 'fill it in' };
  if (table.parse(name, TIME).column.valid?.[row] === 0) {
    return {
      cause: `${name} holds ${quoted(text)}, which is not a time`,
      fix: 'correct it, or give its --time-format',
    };
  }
  return {
    cause: `${name} holds ${quoted(text)}, a time outside the years 1685 to 2254`,
    fix: /^-?[\d.]+$/.test(text) ? 'correct it, or check --time-unit' : 'correct it',
  };
}
