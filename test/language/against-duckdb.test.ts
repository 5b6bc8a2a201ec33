import fc from 'fast-check';
import { expect, test } from 'vitest';
import { duck, workspace } from '../support/project.ts';

const orNull = (arbitrary) => fc.option(arbitrary, { freq: 6 });
const time = fc.date({ min: new Date('1960-01-01'), max: new Date('2040-01-01'), noInvalidDate: true });
const text = fc.string({ unit: fc.constantFrom(...'ab %_é😀'), maxLength: 6 }).map((value) => `a${value}`);
const ROWS = fc.sample(
  fc.record({
    i: orNull(fc.integer({ min: -20, max: 20 })),
    j: orNull(fc.integer({ min: -3, max: 3 })),
    x: orNull(fc.integer({ min: -800, max: 800 }).map((n) => n / 8 + 1 / 16)),
    p: orNull(fc.boolean()),
    q: orNull(fc.boolean()),
    s: orNull(text),
    pattern: orNull(fc.string({ unit: fc.constantFrom(...'ab%%_'), maxLength: 4 }).map((value) => `${value}%`)),
    a: time.map((date) => date.toISOString()),
    b: orNull(time.map((date) => date.toISOString())),
  }),
  { seed: 7, numRuns: 400 },
);

const PARTS = ['microsecond', 'millisecond', 'second', 'minute', 'hour', 'day', 'month', 'quarter', 'year', 'decade'];

/** Ours, and DuckDB's where it is spelled differently. */
const EXPRESSIONS = [
  ...['i + j * 2 - -i', 'i % j', 'x / 4 + i', '-x * j', 'ABS(i)', 'SIGN(i)', 'ROUND(x, 1)', 'FLOOR(x)', 'CEIL(x)'],
  ...['p AND q', 'p OR q', 'NOT p OR q AND p', 'p IS TRUE', 'p IS NOT FALSE', 'i IS DISTINCT FROM j', 'i IS NOT NULL'],
  ...['i BETWEEN j AND 5', 'i NOT BETWEEN -5 AND j', 'i IN (1, 2, j)', 'i NOT IN (1, j)', 'i < x', 'i <> j', 'a < b'],
  ...['COALESCE(i, j, 99)', 'NULLIF(i, j)', 'GREATEST(i, j)', 'LEAST(i, x)', 'IF(p, i, x)'],
  ...['CASE WHEN p THEN i WHEN q THEN j END', "CASE j WHEN 0 THEN 'none' WHEN 1 THEN s ELSE 'many' END"],
  ...['s LIKE pattern', 's NOT LIKE pattern', "s < 'ab'", "s || '-' || pattern", 'UPPER(s)', 'LENGTH(s)', 'TRIM(s)'],
  ...['SUBSTR(s, 2, 3)', 'SUBSTR(s, -1)', 'LEFT(s, 2)', 'RIGHT(s, 2)', "STRPOS(s, 'b')", "REPLACE(s, 'a', 'xy')"],
  ...["LPAD(s, 5, '.-')", "RPAD(s, 3, '.')", 'MD5(s)', 'SHA256(s)', "CONTAINS(s, 'b')", 'CAST(i AS varchar)'],
  ...['YEAR(a)', 'QUARTER(a)', 'MONTH(a)', 'WEEK(a)', 'DAY(a)', 'HOUR(a)', 'MINUTE(a)', 'SECOND(a)'],
  ['DAY_OF_WEEK(a)', 'isodow(a)'],
  ['DAY_OF_YEAR(a)', 'dayofyear(a)'],
  ["HOUR(a, 'America/Chicago')", "hour(timezone('America/Chicago', a::timestamptz))"],
  ["TO_UNIXTIME(DATE_ADD('month', i, a))", 'epoch(a + to_months(i::int))'],
  ["DATEDIFF('weeks', a, b)", "datediff('day', date_trunc('week', a), date_trunc('week', b)) // 7"],
  ...PARTS.map((part) => `DATEDIFF('${part}', a, b)`),
  ...['hour', 'day', 'week', 'month', 'quarter', 'year'].map((part) => [
    `TO_UNIXTIME(DATE_TRUNC('${part}', a))`,
    `epoch(date_trunc('${part}', a))`,
  ]),
].map((entry) => (typeof entry === 'string' ? [entry, entry] : entry));

test('operators and functions agree with DuckDB, nulls included', async () => {
  const { hindcast, write } = workspace();
  const spine = write('spine.jsonl', ROWS.map((row) => JSON.stringify(row)).join('\n'));
  const features = Object.fromEntries(EXPRESSIONS.map(([ours], index) => [`f${index}`, ours]));
  const { rows } = await hindcast.features({ spine, spineTime: 'a', features });
  const columns =
    '{i: bigint, j: bigint, x: double, p: bool, q: bool, s: text, pattern: text, a: timestamp, b: timestamp}';
  const theirs = await duck(
    `SELECT ${EXPRESSIONS.map(([, sql], index) => `to_json(${sql}) AS f${index}`).join()}
     FROM read_json('${spine}', columns = ${columns.replace(/: (\w+)/g, ": '$1'")})`,
  );
  const plain = (value) => (typeof value === 'number' ? value + 0 : value);
  EXPRESSIONS.forEach(([ours], index) => {
    const expected = theirs.map((row) => plain(JSON.parse(row[`f${index}`])));
    expect
      .soft(
        rows.map((row) => plain(row[`f${index}`])),
        ours,
      )
      .toEqual(expected);
  });
});
