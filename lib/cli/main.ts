/** The command line: parses, calls the library, and turns what happened into an exit status. */
import { Command, CommanderError } from 'commander';
import { RELEASE } from '../api/release.ts';
import { HindcastError, printable, renderProblem, systemCode } from '../core/errors.ts';
import { addDescribe } from './describe.ts';
import { addFeatures } from './features.ts';
import { addIngest } from './ingest.ts';
import { interruption } from './common.ts';
import { clearProgress, say } from './terminal.ts';
import { addUpkeep } from './upkeep.ts';

const [DONE, MISTAKE, FAILURE] = [0, 2, 3];
const SIGNALS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };
/** How long an interrupted command has to tidy up. Some waits, such as for standard input, never notice. */
const GRACE = 1500;

const ADVICE = new Map([
  ['ENOSPC', 'the disk is full: free some space, or point TMPDIR, --out or --lake at another; nothing was changed'],
  ['EDQUOT', 'the disk quota is used up: free some space; nothing was changed'],
  ['EMFILE', 'too many files are open: raise the limit with ulimit -n'],
  ['ERR_WORKER_OUT_OF_MEMORY', 'give a smaller --memory, so that work is cut into smaller pieces'],
]);

export async function main(args: readonly string[]): Promise<number> {
  const program = new Command('hindcast')
    .description('Turns event logs into point-in-time-correct features.')
    .version(RELEASE, '-V, --version', 'show the release')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [command]', "show a command's help")
    .enablePositionalOptions()
    .showHelpAfterError('hint: --help lists the commands and options')
    .exitOverride();
  for (const add of [addFeatures, addIngest, addDescribe, addUpkeep]) add(program);

  for (const [signal, status] of Object.entries(SIGNALS)) {
    process.on(signal, () => {
      if (interruption.signal.aborted) process.exit(status);
      interruption.abort(status);
      setTimeout(() => process.exit(status), GRACE).unref();
    });
  }
  // A reader such as `head` may stop early. Other failures to write reach the command that was writing.
  process.stdout.on('error', () => undefined);
  try {
    await program.parseAsync(commandFirst(args), { from: 'user' });
    return DONE;
  } catch (error) {
    return report(error);
  } finally {
    clearProgress();
  }
}

/** The options that every command takes may come before it too. */
function commandFirst(args: readonly string[]): string[] {
  let at = 0;
  while (/^--(lake|project|memory|threads)(=|$)/.test(args[at] ?? '')) at += args[at].includes('=') ? 1 : 2;
  return [...args.slice(at, at + 1), ...args.slice(0, at), ...args.slice(at + 1)];
}

function report(error: unknown): number {
  if (interruption.signal.aborted) return interruption.signal.reason as number;
  if (error instanceof CommanderError) return error.exitCode === 0 ? DONE : MISTAKE;
  if (error instanceof HindcastError) {
    say(error.problems.map((problem) => `error: ${renderProblem(problem)}`).join('\n\n'));
    return error.problems.some(({ code }) => code === 'damaged' || code === 'system') ? FAILURE : MISTAKE;
  }
  const code = systemCode(error);
  if (code === 'EPIPE') return DONE;
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  const bug = 'this is a fault in Hindcast; set HINDCAST_DEBUG=1 to see where, and please report it';
  const hint =
    ADVICE.get(code ?? '') ?? (/^E[A-Z]+$/.test(code ?? '') ? 'the system refused; check the disk and the path' : bug);
  say(process.env.HINDCAST_DEBUG ? `error: ${stack}` : `error: ${printable(message)}\nhint: ${hint}`);
  return FAILURE;
}
