import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { onTestFinished } from 'vitest';
import { Hindcast, HindcastError } from '../../lib/index.ts';

export const ROOT = resolve(import.meta.dirname, '../..');
export const COMMAND = join(ROOT, 'dist/hindcast.cjs');

/** A folder for one test, with these files in it, and the library and the command set up to work there. */
export function workspace(files = {}, options = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'hindcast-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
    return path(name);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  mkdirSync(path('tmp'));
  const messages = [];
  const onMessage = ({ text }) => messages.push(text);
  const env = { ...process.env, HINDCAST_LAKE: path('lake'), TMPDIR: path('tmp') };
  return {
    folder,
    path,
    write,
    messages,
    env,
    hindcast: new Hindcast({ lake: path('lake'), threads: 1, onMessage, ...options }),
    run: (args, input) =>
      spawnSync(process.execPath, [COMMAND, ...args], {
        cwd: folder,
        env,
        input,
        encoding: 'utf8',
        maxBuffer: 2 ** 30,
      }),
    start: (args, nodeArgs = [], extra = {}) =>
      spawn(process.execPath, [...nodeArgs, COMMAND, ...args], { cwd: folder, env: { ...env, ...extra } }),
    /** Every file under a folder, by its path from there. */
    files: (under = '.') =>
      readdirSync(path(under), { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => relative(path(under), join(entry.parentPath, entry.name)))
        .sort(),
  };
}

export function ended(child) {
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  child.stdout.resume();
  return new Promise((done) => child.on('close', (status, signal) => done({ status, signal, stderr })));
}

/** The error that a call fails with. Any other outcome fails the test. */
export async function failure(promise) {
  const outcome = await promise.then(
    () => new Error('the call succeeded'),
    (error) => error,
  );
  if (outcome instanceof HindcastError) return outcome;
  throw outcome;
}

/** The last statement's rows, from DuckDB, as JSON. */
export async function duck(...statements) {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(["SET TimeZone = 'UTC'", ...statements].join(';\n'))).getRowObjectsJson();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** The value of each expression at one spine row. */
export async function valuesOf(expressions, row = {}) {
  const features = Object.fromEntries(expressions.map((text, index) => [`f${index}`, text]));
  const spine = [{ at: '2024-05-01T00:00:00Z', ...row }];
  const { rows } = await new Hindcast({ threads: 1 }).features({ spine, spineTime: 'at', features });
  return expressions.map((_, index) => rows[0][`f${index}`]);
}
