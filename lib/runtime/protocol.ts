/** The messages between the pool and its workers, and the worker's side of the exchange. */
import { parentPort } from 'node:worker_threads';
import { HindcastError, systemCode, type Problem } from '../core/errors.ts';
import type { Task } from './task.ts';

export interface Request {
  readonly id: number;
  readonly task: string;
  readonly input: unknown;
}

export type Reply =
  | { readonly kind: 'ready' }
  | { readonly kind: 'done'; readonly id: number; readonly output: unknown }
  | { readonly kind: 'failed'; readonly id: number; readonly failure: Failure };

/** Cloning an error drops its class and its own fields, so they travel beside it. */
export type Failure = { readonly problems: readonly Problem[] } | { readonly error: unknown; readonly code?: string };

export function errorFrom(failure: Failure): Error {
  if ('problems' in failure) return new HindcastError(...failure.problems);
  const error = failure.error instanceof Error ? failure.error : new Error(String(failure.error));
  return Object.assign(error, { code: failure.code });
}

export function serve(tasks: readonly Task<never, unknown>[]): void {
  const port = parentPort;
  if (!port) throw new Error('not on a worker thread');
  const reply = (message: Reply): void => port.postMessage(message);
  const answer = async ({ id, task, input }: Request): Promise<void> => {
    try {
      const found = tasks.find(({ name }) => name === task);
      if (!found) throw new Error(`the worker has no task ${task}`);
      reply({ kind: 'done', id, output: await found.run(input as never) });
    } catch (error) {
      const failure =
        error instanceof HindcastError ? { problems: error.problems } : { error, code: systemCode(error) };
      reply({ kind: 'failed', id, failure });
    }
  };
  // One task at a time, so that a thread's memory is that of its largest task.
  let queue = Promise.resolve();
  port.on('message', (request: Request) => void (queue = queue.then(() => answer(request))));
  reply({ kind: 'ready' });
}
