/** The options that every command takes, and the library as they set it up. */
import { InvalidArgumentError, type Command } from 'commander';
import type { Hindcast } from '../api/hindcast.ts';
import { showMessage, showProgress } from './terminal.ts';
import { tuneRuntime } from './tuning.ts';

export interface CommonFlags {
  readonly lake?: string;
  readonly project?: string;
  readonly threads?: number;
  readonly memory?: string;
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

export const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

export function withCommonFlags(command: Command): Command {
  return command
    .optionsGroup('Everywhere:')
    .option('--lake <dir>', 'where events are stored (default: $HINDCAST_LAKE, else .hindcast)')
    .option('--project <name>', 'a separate set of sources in the lake (default: default)')
    .option('--memory <size>', 'what to stay within, such as 512MB; the rest goes through temporary files')
    .option('--threads <n>', 'how many to use (default: one for each processor)', wholeNumber)
    .helpOption('-h, --help', 'show this help');
}

export const interruption = new AbortController();

/** The library is loaded only now, so that help and usage errors are quick. */
export async function connect({ lake, project, threads, memory }: CommonFlags): Promise<Hindcast> {
  const { Hindcast } = await import('../api/hindcast.ts');
  tuneRuntime();
  return new Hindcast({
    lake,
    project,
    threads,
    memory,
    onMessage: showMessage,
    onProgress: showProgress,
    signal: interruption.signal,
  });
}
