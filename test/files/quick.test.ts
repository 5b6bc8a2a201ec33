/** The quick readers must give what the general ones do, on sound cells and on damaged ones. */
import { expect, test } from 'vitest';
import { valuesOf } from '../../lib/core/values.ts';
import { stringColumn } from '../../lib/files/text/strings.ts';
import { quickTimeReader, timeReader, type TimeReading } from '../../lib/files/times/reading.ts';
import { seeded } from './helpers.ts';

const CELLS = [
  '2024-02-29',
  '2024-29-02',
  '2021-11-07T01:30:15.1234567Z',
  '1969-12-31 23:59:59.5-05:30',
  '2021-03-14 02:30:00+02',
  '13.05.2024 09:30',
  '5/12/2024 12:05:00 AM',
  '1/2/2024 1:05 PM',
  '2024/5/13 9:30:15',
  '1715605500',
  '1715605500123456789',
];

test.each<TimeReading>([
  { order: 'day-first' },
  { order: 'month-first', timezone: 'America/Chicago' },
  { format: '%d.%m.%Y %H:%M', timezone: '+02:00' },
  { format: '%Y-%d-%m' },
  { unit: 's' },
  { unit: 'ns' },
])('times, with %j', (reading) => {
  const random = seeded(3);
  const pick = (length: number): number => Math.floor(random() * length);
  const [quick, general] = [quickTimeReader(reading), timeReader(reading)];
  const out = new Float64Array(1);
  const differences: string[] = [];
  let answered = 0;
  for (let round = 0; round < 10_000; round++) {
    const characters = [...CELLS[pick(CELLS.length)]];
    for (let edits = pick(3); edits > 0; edits--) {
      characters.splice(pick(characters.length), pick(2), ...'0123901239 :./-+ZP'.slice(pick(22)).slice(0, 1));
    }
    const text = characters.join('');
    // What follows the cell must not be taken for part of it.
    const bytes = Buffer.from(`${text}11:11`);
    if (!quick(bytes, 0, text.length, out, 0)) continue;
    answered++;
    if (out[0] !== general(bytes, 0, text.length)) differences.push(text);
  }
  expect(differences).toEqual([]);
  expect(answered).toBeGreaterThan(300);
});

test('strings of every short length have one code each', () => {
  const random = seeded(4);
  const texts = Array.from({ length: 20_000 }, () =>
    Array.from({ length: 1 + random() * 14 }, () => (random() < 0.8 ? 'a' : '\0')).join(''),
  );
  const bounds = new Int32Array(texts.length + 1);
  texts.forEach((text, row) => (bounds[row + 1] = bounds[row] + text.length));
  const bytes = Buffer.from(texts.join(''));
  const column = stringColumn({ bytes, bounds, first: 0, stride: 1, length: texts.length, tags: null });
  expect(valuesOf(column)).toEqual(texts);
  expect(new Set(column.codes).size).toBe(new Set(texts).size);
});
