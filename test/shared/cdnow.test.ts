// The CDNOW sample and its summary table are from Fader and Hardie (2001), by way of the lifetimes package.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../support/project.ts';

const FOLDER = join(process.env.HINDCAST_SHARED, 'data/cdnow');
const linesOf = (name) => readFileSync(join(FOLDER, name), 'utf8').trim().split(/\r?\n/);

test('frequency, recency, T and mean spend of all 2,357 customers match the published table', async () => {
  const purchases = linesOf('CDNOW_sample.txt').map((line) => {
    const [, id, day, , dollars] = line.trim().split(/ +/);
    return `${Number(id)},${day},${dollars}`;
  });
  const published = linesOf('cdnow_customers_summary_with_transactions.csv')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  const { hindcast, path } = workspace({ 'purchases.csv': ['id,day,dollars', ...purchases].join('\n') });
  await hindcast.ingest('buy', path('purchases.csv'), { entity: 'id', time: 'day', timeFormat: '%Y%m%d' });
  const { rows } = await hindcast.features({
    spine: published.map(([id]) => ({ id, day: '1997-09-30' })),
    features: {
      first: 'FIRST(buy.day) OVER ALL INCLUSIVE',
      frequency: 'COUNT_DISTINCT(buy.day) OVER ALL INCLUSIVE - 1',
      recency: '(LAST(buy.day) OVER ALL INCLUSIVE - first) / 1w',
      T: '(NOW() - first) / 1w',
      spend: 'COALESCE(SUM(buy.dollars WHERE COUNT(buy) OVER ALL > 0) OVER ALL INCLUSIVE / frequency, 0)',
    },
    labels: { later: 'COUNT_DISTINCT(buy.day) OVER NEXT 273d INCLUSIVE' },
  });
  expect(rows).toHaveLength(2357);
  // The table is rounded to two places.
  const near = (ours, theirs) =>
    ours.every((value, index) => typeof value === 'number' && Math.abs(value - theirs[index]) <= 0.0051);
  expect(
    rows.filter(
      ({ id, frequency, recency, T, spend }, row) => !near([id, frequency, recency, T, spend], published[row]),
    ),
  ).toEqual([]);
  expect(rows.reduce((total, { later }) => total + later, 0)).toBe(1882);
});
