import { createRequire } from 'node:module';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { errorFrom, type Reply, type Request } from './protocol.ts';
import type { Task } from './task.ts';

interface Call {
  readonly task: Task<never, unknown>;
  readonly input: unknown;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

interface Helper {
  readonly worker: Worker;
  readonly calls: Map<number, Call>;
  ready: boolean;
}

/**
 * Runs tasks on `threads` threads, of which the calling thread is one. Workers start only when work is waiting and
 * get none until they are ready, so a small job never waits for them.
 */
export class Pool {
  private readonly waiting: Call[] = [];
  private readonly helpers: Helper[] = [];
  private working: Promise<void> | undefined;
  private nextId = 0;
  private closing: Promise<void> | undefined;

  constructor(readonly threads: number) {}

  /** Starts the workers now, for a caller that knows the job is large. */
  warmUp(): void {
    while (!this.closing && this.helpers.length < this.threads - 1) this.helpers.push(this.startHelper());
  }

  run<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output> {
    return new Promise((resolve, reject) => {
      if (this.closing) return reject(new Error('the job has ended'));
      this.waiting.push({ task, input, resolve, reject });
      if (this.waiting.length > 1) this.warmUp();
      this.working ??= this.work();
    });
  }

  /** Outputs in the order of the inputs. At most `ahead` are computed before they are asked for. */
  async *stream<Input, Output>(
    task: Task<Input, Output>,
    inputs: Iterable<Input>,
    ahead = 2 * this.threads,
  ): AsyncGenerator<Output> {
    const started: Promise<Output>[] = [];
    for (const input of inputs) {
      const output = this.run(task, input);
      // A failure is reported when its turn comes, so the first bad row of a file is the one named.
      output.catch(() => undefined);
      started.push(output);
      if (started.length >= ahead) yield await (started.shift() as Promise<Output>);
    }
    while (started.length > 0) yield await (started.shift() as Promise<Output>);
  }

  /** Drops waiting work and stops the threads. Once this resolves, no task is running. */
  close(): Promise<void> {
    return (this.closing ??= this.stop());
  }

  private async stop(): Promise<void> {
    const abandoned = [...this.waiting.splice(0), ...this.helpers.flatMap((helper) => [...helper.calls.values()])];
    for (const call of abandoned) call.reject(new Error('the job has ended'));
    await Promise.all([this.working, ...this.helpers.splice(0).map((helper) => helper.worker.terminate())]);
  }

  private async work(): Promise<void> {
    // Each turn of the event loop lets in the workers' replies, and signals.
    for (await nextTurn(); this.waiting.length > 0; await nextTurn()) {
      const call = this.waiting.shift() as Call;
      this.dispatch();
      try {
        call.resolve(await call.task.run(call.input as never));
      } catch (error) {
        call.reject(error);
      }
    }
    this.working = undefined;
  }

  /** Workers hold a spare task, because this thread cannot hand out more while it is running its own. */
  private dispatch(): void {
    for (const depth of [1, 2]) {
      for (const helper of this.helpers) {
        if (!helper.ready || helper.calls.size >= depth || this.waiting.length < depth) continue;
        const call = this.waiting.shift() as Call;
        const request: Request = { id: this.nextId++, task: call.task.name, input: call.input };
        helper.calls.set(request.id, call);
        helper.worker.postMessage(request);
      }
    }
  }

  private startHelper(): Helper {
    const worker = new Worker(createRequire(import.meta.url).resolve('#worker'), { execArgv: [] });
    const helper: Helper = { worker, calls: new Map(), ready: false };
    worker.on('message', (reply: Reply) => {
      if (reply.kind === 'ready') {
        helper.ready = true;
      } else {
        const call = helper.calls.get(reply.id);
        helper.calls.delete(reply.id);
        if (reply.kind === 'done') call?.resolve(reply.output);
        else call?.reject(errorFrom(reply.failure));
      }
      this.dispatch();
    });
    worker.on('error', (error) => {
      helper.ready = false;
      for (const call of [...helper.calls.values(), ...this.waiting.splice(0)]) call.reject(error);
    });
    return helper;
  }
}
