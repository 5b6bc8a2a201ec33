// Runs the examples of each page in order, in a folder of their own, and compares what they print.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND, duck, ROOT, workspace } from '../support/project.ts';

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page) => [...read(page).matchAll(/^```(console|js|sql)\n(.*?)^```$/gms)];
const steady = (text) => text.replace(/\b\d+\.\d (s|kB)\b/g, '… $1');

function clone() {
  const space = workspace({ 'bin/npx': `#!/bin/sh\nshift\nexec '${process.execPath}' '${COMMAND}' "$@"\n` });
  chmodSync(space.path('bin/npx'), 0o755);
  cpSync(join(ROOT, 'examples'), space.path('examples'), { recursive: true });
  mkdirSync(space.path('node_modules'));
  symlinkSync(ROOT, space.path('node_modules/hindcast'));
  const env = { ...space.env, HINDCAST_LAKE: '', PATH: `${space.path('bin')}:${process.env.PATH}` };
  return {
    ...space,
    shell: (command) => spawnSync('sh', ['-c', `exec 2>&1; ${command}`], { cwd: space.folder, env, encoding: 'utf8' }),
  };
}

test.each(PAGES.filter((page) => blocksOf(page).length > 0))('the examples in %s print what it says', async (page) => {
  const { shell, write, folder } = clone();
  for (const [, language, text] of blocksOf(page)) {
    const comments = (mark) =>
      [...text.matchAll(new RegExp(`${mark} (.*)$`, 'gm'))].map(([, line]) => `${line}\n`).join('');
    if (language === 'js') {
      expect(shell(`'${process.execPath}' ${write('example.mjs', text)}`).stdout).toBe(comments('; //'));
    } else if (language === 'sql') {
      const rows = await duck(text.replaceAll("'.hindcast", `'${folder}/.hindcast`));
      expect(rows.map((row) => `${Object.values(row).join(', ')}\n`).join('')).toBe(comments('^--'));
    } else {
      for (const step of text.split(/^\$ /m).slice(1)) {
        const [, command, printed] = /^(.*?[^\\])\n(.*)$/s.exec(step);
        const { stdout, status } = shell(command);
        expect.soft(steady(stdout), command).toBe(steady(printed));
        expect(status).toBe(printed.startsWith('error') ? 2 : 0);
      }
    }
  }
});

test.each(PAGES)('the links in %s lead somewhere', (page) => {
  const links = [...read(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)];
  const broken = links.filter(([, path, heading]) => {
    const target = path === '' ? page : join(dirname(page), path);
    if (!existsSync(join(ROOT, target))) return true;
    return heading !== undefined && !read(target).toLowerCase().replaceAll(' ', '-').includes(`#-${heading}\n`);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('npm start builds the training set, and DuckDB finds the same values in the flights', async () => {
  const { shell, path } = clone();
  symlinkSync(join(ROOT, 'dist'), path('dist'));
  symlinkSync(join(ROOT, 'node_modules/vega-datasets'), path('node_modules/vega-datasets'));
  cpSync(join(ROOT, 'examples/flights.js'), path('flights.mjs'));
  expect(shell(`'${process.execPath}' flights.mjs`).stdout).toMatch(
    /^\$ npx hindcast features[^]*origin_delay_1d[^]*wrote 3,000,000 rows.* in \d/,
  );
  const rows = await duck(
    `CREATE TABLE result AS FROM '${path('training-set.parquet')}'`,
    `SELECT origin_flights_1h AS traffic, destination_delay_1d AS delay,
       (SELECT count(*) FROM result e WHERE e.origin = r.origin AND e.date >= r.date - INTERVAL 1 HOUR AND e.date < r.date) AS their_traffic,
       (SELECT avg(e.delay) FROM result e WHERE e.destination = r.destination
          AND e.date >= r.date - INTERVAL 32 HOUR AND e.date < r.date - INTERVAL 8 HOUR) AS their_delay
     FROM (FROM result WHERE rowid % 100000 = 54321) r`,
  );
  expect(rows).toHaveLength(30);
  for (const row of rows)
    expect(row).toMatchObject({ traffic: row.their_traffic, delay: expect.closeTo(row.their_delay, 9) });
});
