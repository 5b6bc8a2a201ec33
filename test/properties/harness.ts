/** Puts one scenario, `{ spine, sources, features, completeUntil }`, to both the product and the oracle. */
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { expect } from 'vitest';
import { Hindcast } from '../../lib/index.ts';
import { Oracle } from '../oracle/oracle.ts';
import { Instant, Roughly } from '../oracle/values.ts';
import { featureText, microsOf, plain, plainRow } from './spelling.ts';

/**
 * Checks a property on fixed seeds. `HINDCAST_SEED` picks others and `HINDCAST_EFFORT` multiplies the runs. Shrinking
 * would repeat a large request hundreds of times, so a failure names its own feature and row instead.
 */
export function check(arbitrary, runs, predicate) {
  const { HINDCAST_SEED = 1, HINDCAST_EFFORT = 1 } = process.env;
  return fc.assert(fc.asyncProperty(arbitrary, predicate), {
    seed: Number(HINDCAST_SEED),
    numRuns: runs * Number(HINDCAST_EFFORT),
    unbiased: true,
    endOnFailure: true,
    reporter({ failed, errorInstance, seed, numRuns }) {
      if (failed) throw new Error(`run ${numRuns} of seed ${seed} failed`, { cause: errorInstance });
    },
  });
}

export async function inFolder(work) {
  const folder = await mkdtemp(join(tmpdir(), 'hindcast-properties-'));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

export const open = (folder, options) =>
  new Hindcast({ lake: join(folder, 'lake'), threads: 1, onMessage() {}, ...options });

export const optionsOf = ({ entity, time, subsort, knownAt, types }) => ({ entity, time, subsort, knownAt, types });

/** The request without its events. Feature number n is called `fn`. */
export function requestOf({ spine, features, completeUntil }) {
  const definitions = (labels) =>
    features.flatMap((feature, index) =>
      (feature.window.kind === 'next') === labels ? [`f${index} = ${featureText(feature)}`] : [],
    );
  return {
    spine: spine.map(plainRow),
    spineTime: 'at',
    features: definitions(false),
    labels: definitions(true),
    completeUntil: plain(completeUntil),
  };
}

/** The product's rows, with the events given directly. */
export function answersTo(scenario) {
  const events = Object.entries(scenario.sources).map(([name, source]) => [
    name,
    { data: source.rows.map(plainRow), ...optionsOf(source) },
  ]);
  const request = { ...requestOf(scenario), events: Object.fromEntries(events) };
  return inFolder(async (folder) => (await open(folder).features(request)).rows);
}

/** A map's keys come back as text. */
function isKey(text, key) {
  if (key instanceof Instant) return microsOf(text) === key.micros;
  return typeof key === 'number' ? agrees(Number(text), key) : text === String(key);
}

function agrees(cell, expected) {
  if (cell === null || expected === null) return cell === expected;
  if (expected instanceof Instant) return typeof cell === 'string' && microsOf(cell) === expected.micros;
  if (expected instanceof Roughly) {
    return agrees(cell, expected.value) || Math.abs(cell - expected.value) <= 1e-9 * expected.scale;
  }
  if (Array.isArray(expected)) {
    return cell.length === expected.length && expected.every((item, index) => agrees(cell[index], item));
  }
  if (expected instanceof Map) {
    const entries = Object.entries(cell);
    const has = ([key, value]) => entries.some(([text, item]) => isKey(text, key) && agrees(item, value));
    return entries.length === expected.size && [...expected].every(has);
  }
  if (typeof expected === 'bigint')
    return cell === (Number.isSafeInteger(Number(expected)) ? Number(expected) : expected);
  return cell === expected || Object.is(cell, expected);
}

const show = (value) => inspect(value, { depth: 4, breakLength: Infinity });

/** Compares every feature of the rows at `indices`, by default all, and lists the first few that differ. */
export function expectOracle(scenario, rows, indices = scenario.spine.keys()) {
  const oracle = new Oracle(scenario.sources, scenario.completeUntil);
  const wrong = [];
  expect(rows.length).toBe(scenario.spine.length);
  for (const index of indices) {
    const row = scenario.spine[index];
    for (const [name, value] of Object.entries(row)) {
      if (!agrees(rows[index][name], value)) wrong.push(`the spine's ${name} changed in row ${index}`);
    }
    scenario.features.forEach((feature, number) => {
      const [cell, expected] = [rows[index][`f${number}`], oracle.valueOf(feature, row, row.at)];
      if (agrees(cell, expected)) return;
      wrong.push(`${featureText(feature)} for ${show(plainRow(row))} is ${show(cell)}, not ${show(expected)}`);
    });
  }
  if (wrong.length > 0) expect.fail(`${wrong.length} wrong answers, such as:\n${wrong.slice(0, 8).join('\n')}`);
}
