// Bundles the command, the worker and the library into dist/. Few files make for a quick start.
import { chmodSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';

/** Every command loads these. Others are loaded on demand, from node_modules. */
const BUNDLED = ['commander', '@uwdata/flechette'];

/** @type {unknown} */
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const { dependencies, optionalDependencies } = /** @type {Record<string, object>} */ (manifest);

const { metafile } = await build({
  entryPoints: { hindcast: 'bin/hindcast.ts', worker: 'bin/worker.ts', index: 'lib/index.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !BUNDLED.includes(name)),
  // Bundled CommonJS needs a require of its own for Node's modules.
  banner: {
    js: "import { createRequire as requireFor } from 'node:module'; const require = requireFor(import.meta.url);",
  },
  metafile: true,
  logLevel: 'warning',
});
chmodSync('dist/hindcast.js', 0o755);

const built = new Set([...Object.keys(metafile.outputs).map((path) => basename(path)), 'types']);
for (const name of readdirSync('dist')) if (!built.has(name)) rmSync(`dist/${name}`, { recursive: true });
