#!/usr/bin/env node
/**
 * Starts the bundled command from the bytecode that the build saved, which takes a third off a small job's time. V8
 * ignores bytecode from another version of Node, and compiles the source instead.
 */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

const [filename, bytecode] = ['command.cjs', 'command.bytecode'].map((name) => join(__dirname, name));
const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
const start = new Script(readFileSync(filename, 'utf8'), { filename, cachedData }).runInThisContext() as (
  load: NodeJS.Require,
  file: string,
) => void;
start(require, filename);
