/** Rounding and calendars. Times are microseconds from the Unix epoch. */

export const SECOND = 1_000_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

const A_MONDAY = 4 * DAY;

/** From the epoch, except that whole weeks start on Monday. */
export function roundDown(time, step) {
  const [elapsed, size] = [BigInt(time) - BigInt(step % WEEK === 0 ? A_MONDAY : 0), BigInt(step)];
  return time - Number(((elapsed % size) + size) % size);
}

/** Intl is slow enough to dominate a run. */
function remembered(compute) {
  const answers = new Map();
  return (...given) => {
    const key = given.join();
    if (!answers.has(key)) answers.set(key, compute(...given));
    return answers.get(key);
  };
}

const formatter = remembered(
  (timeZone) => new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' }),
);

/** What the zone's clocks show, as `2024-03-31 03:00:00`. */
const clock = remembered((time, zone) => formatter(zone).format(time / 1000));

/** A name that two instants share if they are in the same local minute, hour, day, week, month or year. */
function periodOf(time, unit, zone) {
  const shown = clock(time, zone);
  const local = Date.parse(`${shown.replace(' ', 'T')}Z`) * 1000;
  if (unit === 'WEEK') return roundDown(local, WEEK);
  // An hour that the clocks repeat is a new hour, so it is told apart by its offset. A day merely grows longer.
  if (unit === 'MINUTE' || unit === 'HOUR') return `${shown.slice(0, unit === 'HOUR' ? 13 : 16)} ${local - time}`;
  return shown.slice(0, { DAY: 10, MONTH: 7, YEAR: 4 }[unit]);
}

/** Walks back while the period stays the same, which needs no rule for midnights that are skipped or repeated. */
const walkBack = remembered((minute, unit, zone) => {
  const period = periodOf(minute, unit, zone);
  let start = minute;
  for (const stride of [30 * DAY, DAY, HOUR, 15 * MINUTE, MINUTE]) {
    while (periodOf(start - stride, unit, zone) === period) start -= stride;
  }
  return start;
});

/** Holds for zones whose offsets are whole minutes. */
export const startOf = (time, unit, zone = 'UTC') => walkBack(roundDown(time, MINUTE), unit, zone);
