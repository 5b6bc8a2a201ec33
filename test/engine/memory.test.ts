import { expect, test } from 'vitest';
import { duck, workspace } from '../support/project.ts';

test('one timeline that is too large for memory is cut by time, with the answers that DuckDB gives', async () => {
  const sweeps = [];
  const onProgress = ({ step, done, total }) => step.startsWith('computing') && done === 0 && sweeps.push(total);
  const { hindcast, path } = workspace({}, { memory: '256MB', threads: 2, onProgress });
  const time = (seconds) => `TIMESTAMP '2024-01-01' + to_seconds((${seconds})::BIGINT)`;
  await duck(
    `COPY (SELECT 'all' AS k, ${time('i // 2')} AS t, (hash(i) % 1000)::INT AS v, 'w' || v % 7 AS word FROM range(2400000) r(i)) TO '${path('e.parquet')}'`,
    `COPY (SELECT 'all' AS k, ${time('hash(i) % 1300000')} AS t, i FROM range(300000) r(i)) TO '${path('spine.parquet')}'`,
  );
  const features = [
    'n = COUNT(e) OVER 1h',
    'total = SUM(e.v) OVER 1h',
    "threes = COUNT(e WHERE e.word = 'w3') OVER 1h",
  ];
  await hindcast.writeFeatures(
    { spine: path('spine.parquet'), events: { e: path('e.parquet') }, entity: 'k', features },
    { out: path('out.parquet') },
  );
  expect(sweeps[0]).toBeGreaterThan(3);
  const sums = (edge) =>
    `ASOF LEFT JOIN running ${edge} ON ${edge}.t < o.t${edge === 'old' ? ' - INTERVAL 1 HOUR' : ''}`;
  const differs = (name) => `coalesce(o.${name}, 0) != coalesce(new.${name}, 0) - coalesce(old.${name}, 0)`;
  const [counts] = await duck(
    `CREATE TABLE running AS SELECT t, sum(count(*)) OVER w AS n, sum(sum(v)) OVER w AS total, sum(countif(word = 'w3')) OVER w AS threes
       FROM '${path('e.parquet')}' GROUP BY t WINDOW w AS (ORDER BY t)`,
    `SELECT count(o.n)::INT AS rows, countif(${['n', 'total', 'threes'].map(differs).join(' OR ')})::INT AS wrong
       FROM '${path('out.parquet')}' o ${sums('new')} ${sums('old')}`,
  );
  expect(counts).toEqual({ rows: 300_000, wrong: 0 });
});

test('many windows over few rows, which share a tree, give what each gives alone', async () => {
  const { hindcast } = workspace();
  const data = Array.from({ length: 3000 }, (_, i) => ({
    k: i % 3,
    at: new Date(i * 60_000),
    v: (i * 7919) % 1009,
    big: 2n ** 51n + BigInt(i),
  }));
  const spine = [500, 1700, 1701, 2999, 4000].map((minute, i) => ({ k: i % 3, at: new Date(minute * 60_000) }));
  const features = ['MIN(e.v)', 'MAX(e.v)', 'SUM(e.v)', 'SUM(e.big)'].flatMap((aggregate, i) =>
    [1, 2, 3, 5, 8, 13, 21, 34].map((hours) => `f${i}_${hours} = ${aggregate} OVER ${hours}h`),
  );
  const ask = async (some) =>
    (await hindcast.features({ spine, events: { e: data }, entity: 'k', features: some })).rows;
  const together = await ask(features);
  for (const feature of features) expect(together).toMatchObject(await ask([feature]));
});
