/** Small cases, worked out from the rules, of answers that the product has got wrong. */
import { expect, test } from 'vitest';
import { inFolder, open } from './harness.ts';

/** How many of one event a minute fall in the hour so far. */
function minutesThisHour(zone, at) {
  const data = Array.from({ length: 180 }, (_, ago) => ({ user: 'ann', at: new Date(Date.parse(at) - ago * 60_000) }));
  const request = {
    spine: [{ user: 'ann', at }],
    events: { tick: { data, entity: 'user', time: 'at' } },
    features: { minutes: `COUNT(tick) OVER SINCE HOUR IN '${zone}'` },
  };
  return inFolder(async (folder) => (await open(folder).features(request)).rows[0].minutes);
}

test('an hour that the clocks jump forward into starts at the jump', async () => {
  // 02:45 became 03:45 five minutes ago.
  expect(await minutesThisHour('Pacific/Chatham', '2024-09-28T14:05:00Z')).toBe(5);
});

test('an hour that the clocks jump back into starts at the jump', async () => {
  // 03:45 became 02:45 five minutes ago.
  expect(await minutesThisHour('Pacific/Chatham', '2024-04-06T14:05:00Z')).toBe(5);
});

test('an event that no window holds cannot fail the run, and one that a window holds does', async () => {
  const data = [
    ['01', '01', 'too old'],
    ['09', '09', '1'],
    ['09', '25', 'not yet known'],
    ['15', '15', 'between the rows'],
    ['19', '19', '2'],
  ].map(([day, known, text]) => ({ user: 'ann', at: `2024-05-${day}`, known: `2024-05-${known}`, text }));
  const ask = (total) => ({
    spine: ['10', '20'].map((day) => ({ user: 'ann', at: `2024-05-${day}` })),
    events: { e: { data, entity: 'user', time: 'at', knownAt: 'known' } },
    features: { all: 'COUNT(e) OVER ALL', total },
  });
  await inFolder(async (folder) => {
    for (const window of ['2d', '1 EVENTS']) {
      const { rows } = await open(folder).features(ask(`SUM(CAST(e.text AS int)) OVER ${window}`));
      expect(rows.map(({ total }) => total)).toEqual([1, 2]);
    }
    await expect(open(folder).features(ask('SUM(CAST(e.text AS int)) OVER 6d'))).rejects.toThrow(/between the rows/);
  });
});
