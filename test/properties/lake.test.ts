import fc from 'fast-check';
import { expect, test } from 'vitest';
import { answersTo, check, expectOracle, inFolder, open, optionsOf, requestOf } from './harness.ts';
import { scenarios } from './scenarios.ts';
import { plainRow } from './spelling.ts';

/** Rows are in no order of time, so every batch holds events older than, and tied with, those of the last. */
function batchesOf(rows, count) {
  const size = Math.ceil(rows.length / count);
  return Array.from({ length: count }, (_, index) => rows.slice(index * size, (index + 1) * size));
}

test('a lake filled in batches gives the answers that files give, however and whenever it is compacted', () =>
  check(fc.tuple(scenarios({ featureCount: 80 }), fc.integer({ min: 2, max: 5 })), 3, ([scenario, count]) =>
    inFolder(async (folder) => {
      const hindcast = open(folder);
      for (const [name, source] of Object.entries(scenario.sources)) {
        for (const [index, batch] of batchesOf(source.rows, count).entries()) {
          await hindcast.ingest(name, batch.map(plainRow), optionsOf(source));
          // Later batches then land on a part that is already merged.
          if (index === 1 && count > 3) await hindcast.compact(name);
        }
      }
      const fromFiles = await answersTo(scenario);
      expectOracle(scenario, fromFiles);
      expect((await hindcast.features(requestOf(scenario))).rows).toEqual(fromFiles);

      // One feature at one moment lets the most data be skipped.
      for (const [index, feature] of scenario.features.slice(0, 4).entries()) {
        const narrow = { ...scenario, spine: [scenario.spine[index]], features: [feature] };
        expectOracle(narrow, (await hindcast.features(requestOf(narrow))).rows);
      }

      const parts = async () => (await hindcast.describe({ source: 'sale' })).sources[0].parts;
      const before = await parts();
      await hindcast.compact();
      expect(await parts()).toBeLessThan(before);
      expect((await hindcast.features(requestOf(scenario))).rows).toEqual(fromFiles);
    }),
  ));
