import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Pool } from './pool.ts';
import type { Task } from './task.ts';

export interface Progress {
  /** What is being done, such as `reading orders.csv`. */
  readonly step: string;
  readonly done: number;
  readonly total: number;
}

export interface Message {
  /** A note states a choice that was inferred; a warning, something that may make the result not what was meant. */
  readonly level: 'note' | 'warning';
  readonly text: string;
}

export interface JobOptions {
  readonly threads?: number;
  /** Bytes. */
  readonly memory?: number;
  readonly onMessage?: (message: Message) => void;
  readonly onProgress?: (progress: Progress) => void;
  readonly signal?: AbortSignal;
}

const DEFAULT_MEMORY = 2 ** 30;
/** What a thread needs for its runtime, the Parquet codec and one task. */
const THREAD_MEMORY = 128 * 2 ** 20;

/** Paths to remove if the process exits while jobs are running, as it does on Ctrl-C. */
const temporaries = new Set<string>();

function removeTemporaries(): void {
  for (const path of temporaries) rmSync(path, { recursive: true, force: true, maxRetries: 3 });
}

/** One command's threads, temporary files and voice. */
export class Job {
  readonly pool: Pool;
  /** The bytes of memory that the whole job aims to stay within. */
  readonly memory: number;
  readonly messages: Message[] = [];
  private readonly owned = new Set<string>();
  private folder: string | undefined;
  private files = 0;

  constructor(private readonly options: JobOptions = {}) {
    const threads = options.threads ?? Math.min(availableParallelism(), 16);
    this.memory = options.memory ?? Math.max(DEFAULT_MEMORY, 3 * threads * THREAD_MEMORY);
    this.pool = new Pool(
      options.threads ?? Math.max(1, Math.min(threads, Math.floor(this.memory / THREAD_MEMORY / 2))),
    );
    options.signal?.addEventListener('abort', this.stop);
  }

  private readonly stop = (): void => void this.pool.close();

  /** Call it before a step that cannot be undone. */
  throwIfAborted(): void {
    this.options.signal?.throwIfAborted();
  }

  note(text: string): void {
    this.say({ level: 'note', text });
  }

  warn(text: string): void {
    this.say({ level: 'warning', text });
  }

  /** Runs the task on every input, in parallel, and gives the outputs in order. `step` names it in progress. */
  async map<Input, Output>(step: string, task: Task<Input, Output>, inputs: readonly Input[]): Promise<Output[]> {
    const outputs: Output[] = [];
    for await (const output of this.stream(step, task, inputs, Infinity)) outputs.push(output);
    return outputs;
  }

  /** Like `map`, for outputs too large to hold together. */
  async *stream<Input, Output>(
    step: string,
    task: Task<Input, Output>,
    inputs: readonly Input[],
    ahead?: number,
  ): AsyncGenerator<Output> {
    let done = 0;
    this.throwIfAborted();
    this.options.onProgress?.({ step, done, total: inputs.length });
    for await (const output of this.pool.stream(task, inputs, ahead)) {
      this.options.onProgress?.({ step, done: ++done, total: inputs.length });
      yield output;
    }
  }

  /** A fresh path in a private folder that goes when the job ends. */
  temporaryPath(): string {
    this.folder ??= this.removeAtEnd(mkdtempSync(join(tmpdir(), 'hindcast-')));
    return join(this.folder, String(this.files++));
  }

  /** Removes `path` when the job ends, however it ends, unless it has been renamed or `keep` is called. */
  removeAtEnd(path: string): string {
    if (temporaries.size === 0) process.on('exit', removeTemporaries);
    temporaries.add(path);
    this.owned.add(path);
    return path;
  }

  keep(path: string): void {
    this.owned.delete(path);
    temporaries.delete(path);
    if (temporaries.size === 0) process.off('exit', removeTemporaries);
  }

  async close(): Promise<void> {
    this.options.signal?.removeEventListener('abort', this.stop);
    await this.pool.close();
    for (const path of this.owned) {
      rmSync(path, { recursive: true, force: true });
      this.keep(path);
    }
  }

  private say(message: Message): void {
    if (this.messages.some(({ text }) => text === message.text)) return;
    this.messages.push(message);
    this.options.onMessage?.(message);
  }
}
