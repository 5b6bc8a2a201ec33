/** Work that can run on any thread. Its input and output are plain data. `bin/worker.ts` lists every task. */
export interface Task<Input, Output> {
  readonly name: string;
  run(input: Input): Output | Promise<Output>;
}

export function defineTask<Input, Output>(
  name: string,
  run: (input: Input) => Output | Promise<Output>,
): Task<Input, Output> {
  return { name, run };
}
