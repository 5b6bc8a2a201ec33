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

export function tuneRuntime(): void {
  if (parseInt(process.versions.v8) > LAST_VERSION) return;
  for (const flag of FLAGS) setFlagsFromString(flag);
}
