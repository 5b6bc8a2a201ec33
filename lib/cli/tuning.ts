import { setFlagsFromString } from 'node:v8';

/**
 * V8's defaults suit a long-lived program with processors to spare. A command lives for seconds and keeps every
 * processor busy, so compiling and marking in the background only take turns with the work, and large compilations never pay for themselves. The library leaves its
 * host's settings alone.
 */
const FLAGS = [
  '--no-concurrent-osr',
  '--no-turbo-loop-peeling',
  '--no-incremental-marking',
  '--always-sparkplug',
  '--max-inlined-bytecode-size-cumulative=650',
];
/** The last V8 that is known to have these flags. One that lacked any would print a complaint. */
const LAST_VERSION = 11;

/** Just under the most that glibc's thresholds will rise to. */
const LARGE_BLOCK = 31 * 2 ** 20;

export function tuneRuntime(): void {
  // Once it has freed a large block, glibc reuses the memory of smaller ones, and no longer returns it to be zeroed.
  void new ArrayBuffer(LARGE_BLOCK);
  if (parseInt(process.versions.v8) > LAST_VERSION) return;
  for (const flag of FLAGS) setFlagsFromString(flag);
}
