// Builds a training set from three million real flights: for each, what was known of its two airports at departure.
import { spawnSync } from 'node:child_process';

const FLIGHTS = 'node_modules/vega-datasets/data/flights-3m.parquet';

// A flight's delay is known only once it has landed, so the delay features leave out the latest eight hours.
const options = [
  ['--spine', FLIGHTS],
  ['--events', `flight=${FLIGHTS}`],
  ['--entity', 'origin', '--time', 'date'],
  ['-f', 'origin_flights_1h = COUNT(flight) OVER 1h'],
  ['-f', 'origin_delay_1d = AVG(flight.delay) OVER 1d OFFSET 8h'],
  ['-f', 'origin_late_share_7d = AVG(flight.delay > 15) OVER 7d OFFSET 8h'],
  ['-f', 'destination_flights_1h = COUNT(flight) OVER 1h PER (destination)'],
  ['-f', 'destination_delay_1d = AVG(flight.delay) OVER 1d OFFSET 8h PER (destination)'],
  ['-f', 'destination_worst_1d = MAX(flight.delay) OVER 1d OFFSET 8h PER (destination)'],
  ['--out', 'training-set.parquet', '--preview', '4'],
];

/** @param {string} word */
const quote = (word) => (/^[\w./=-]+$/.test(word) ? word : `'${word}'`);

console.log(`$ npx hindcast features \\\n${options.map((line) => `    ${line.map(quote).join(' ')}`).join(' \\\n')}\n`);
const { status } = spawnSync(process.execPath, ['dist/hindcast.cjs', 'features', ...options.flat()], {
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
