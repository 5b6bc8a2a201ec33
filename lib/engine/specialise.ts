/**
 * V8 tunes a function to the callbacks that it has seen, and gives up when they vary. So a hot loop is compiled afresh
 * for each callback that it serves. The source is always our own: users' text and values go in as arguments.
 */

const compiled = new Map<string, unknown>();

/** The value of the JavaScript expression that `source` gives, compiled once for each key. */
export function compileOnce<Compiled>(key: string, source: () => string): Compiled {
  if (!compiled.has(key)) {
    // The count keeps V8 from sharing one compilation between equal texts.
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    const make = new Function(`'use strict'; return ${source()} // ${compiled.size}`) as () => unknown;
    compiled.set(key, make());
  }
  return compiled.get(key) as Compiled;
}

/** A copy of a function for one use. The function may refer to nothing but its arguments and globals. */
export function copyFor<Loop extends (...args: never[]) => unknown>(use: string, loop: Loop): Loop {
  return compileOnce(`${loop.name} ${use}`, () => loop.toString());
}
