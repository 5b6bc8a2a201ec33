// Bundles the command, the worker and the library into dist/. Few files make for a quick start.
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { build } from 'esbuild';

/** Every command loads these. Others are loaded on demand, from node_modules. */
const BUNDLED = ['commander', '@uwdata/flechette'];

/** @type {unknown} */
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const { dependencies, optionalDependencies } = /** @type {Record<string, object>} */ (manifest);

/** @satisfies {import('esbuild').BuildOptions} */
const common = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !BUNDLED.includes(name)),
  metafile: true,
  logLevel: 'warning',
};
const commonJs = { ...common, format: /** @type {const} */ ('cjs'), outExtension: { '.js': '.cjs' } };

// V8 would take old bytecode for that of any source of the same length.
rmSync('dist/command.bytecode', { force: true });
const builds = await Promise.all([
  build({ ...common, entryPoints: ['lib/index.ts'], format: 'esm', splitting: true }),
  build({
    ...commonJs,
    entryPoints: ['bin/hindcast.ts', 'bin/worker.ts'],
    define: { 'import.meta.url': '__filename' },
  }),
  // A function, which bin/hindcast.ts calls.
  build({
    ...commonJs,
    entryPoints: ['bin/command.ts'],
    banner: { js: "(function (require, __filename) { 'use strict';" },
    footer: { js: '})' },
    define: { 'import.meta.url': '__filename' },
    supported: { 'dynamic-import': false },
  }),
]);
chmodSync('dist/hindcast.cjs', 0o755);

const built = new Set(builds.flatMap(({ metafile }) => Object.keys(metafile.outputs).map((path) => basename(path))));
for (const name of readdirSync('dist')) if (!built.has(name) && name !== 'types') rmSync(`dist/${name}`);

// Functions are otherwise compiled on their first call, and would be missing from the bytecode.
setFlagsFromString('--no-lazy');
const script = new Script(readFileSync('dist/command.cjs', 'utf8'));
setFlagsFromString('--lazy');
writeFileSync('dist/command.bytecode', script.createCachedData());
