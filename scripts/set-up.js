// Makes a fresh clone ready: installs the dependencies if they are missing or stale, and builds dist/.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

/** @param {string} path */
const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// Installing builds too. Its output goes to standard error, which leaves standard output to the command that follows.
if (changed('node_modules/.package-lock.json') < changed('package-lock.json') - 5000) {
  execSync('npm ci --include=dev --no-audit --no-fund', { stdio: ['ignore', 2, 2] });
} else {
  await import('./build.js');
}
