// Installs the peers, which are Python packages, and runs the benchmarks. Its arguments go to race.py.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const ENVIRONMENT = 'node_modules/.cache/bench';
const python = `${ENVIRONMENT}/bin/python`;

if (!existsSync(python)) execFileSync('python3', ['-m', 'venv', ENVIRONMENT], { stdio: 'inherit' });
execFileSync(
  python,
  ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', '-r', 'bench/requirements.txt'],
  { stdio: 'inherit' },
);
process.exitCode =
  spawnSync(python, ['-B', 'bench/race.py', ...process.argv.slice(2)], { stdio: 'inherit' }).status ?? 1;
