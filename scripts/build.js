// Bundles the command, the worker and the library into dist/. Few files make for a quick start.
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: { hindcast: 'bin/hindcast.ts', worker: 'bin/worker.ts', index: 'lib/index.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  logLevel: 'warning',
});
