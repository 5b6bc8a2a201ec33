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

// Known defect: `startOf` in lib/core/zone.ts assumes that clocks change on the hour.
test.fails('an hour that the clocks jump forward into starts at the jump', async () => {
  // 02:45 became 03:45 five minutes ago.
  expect(await minutesThisHour('Pacific/Chatham', '2024-09-28T14:05:00Z')).toBe(5);
});

test.fails('an hour that the clocks jump back into starts at the jump', async () => {
  // 03:45 became 02:45 five minutes ago.
  expect(await minutesThisHour('Pacific/Chatham', '2024-04-06T14:05:00Z')).toBe(5);
});
