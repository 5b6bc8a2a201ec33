/** The commands that look after a lake. */
import type { Command } from 'commander';
import { count, fail, printable, quoted } from '../core/errors.ts';
import { connect, wholeNumber, withCommonFlags, type CommonFlags } from './common.ts';
import { say, sizeOf } from './terminal.ts';

export function addUpkeep(program: Command): void {
  const compact = program
    .command('compact')
    .description('merge small and overlapping parts, so that queries open fewer files')
    .argument('[source]', 'only this one');
  withCommonFlags(compact).action(async (source: string | undefined, flags: CommonFlags) => {
    const { version, partsBefore, partsAfter } = await (await connect(flags)).compact(source);
    say(`${count(partsBefore, 'part')} before, ${partsAfter} after; the lake is at version ${version}`);
  });

  const vacuum = program
    .command('vacuum')
    .description('remove the files that no kept version needs')
    .option('--keep <n>', 'keep only the latest n versions (default: all)', wholeNumber)
    .option('--grace <duration>', 'spare younger files, which a running command may be using (default: 1d)');
  withCommonFlags(vacuum).action(async (flags: CommonFlags & { keep?: number; grace?: string }) => {
    const { version, oldest, files, bytes } = await (
      await connect(flags)
    ).vacuum({ keep: flags.keep, grace: flags.grace });
    say(
      `removed ${count(files, 'file')}, ${sizeOf(bytes)}; ${version === 0 ? 'the lake has no versions' : `versions ${oldest} to ${version} can be read`}`,
    );
  });

  const drop = program
    .command('drop')
    .description('remove a source; earlier versions keep it until a vacuum')
    .argument('<source>');
  withCommonFlags(drop).action(async (source: string, flags: CommonFlags) => {
    const { version } = await (await connect(flags)).drop(source);
    say(`dropped ${printable(source)}; the lake is at version ${version}, and --version ${version - 1} still has it`);
  });

  const erase = program
    .command('erase')
    .description("remove an entity's rows from every kept version, for good")
    .argument('<column=value...>', 'the entity, as in user_id=42; every source that has these columns is covered')
    .option('--source <name>', 'only this one');
  withCommonFlags(erase).action(async (pairs: string[], flags: CommonFlags & { source?: string }) => {
    const entity = pairs.map((pair) => {
      const match = /^([^=]+)=(.+)$/s.exec(pair);
      return match
        ? ([match[1], match[2]] as const)
        : fail('option', `${quoted(pair)} is not a column and a value`, { hint: 'write them as in user_id=42' });
    });
    if (new Map(entity).size < entity.length)
      fail('option', 'a column is given twice', { hint: 'erase one entity at a time' });
    const done = await (await connect(flags)).erase(Object.fromEntries(entity), { source: flags.source });
    const rejected = done.rejectedRows > 0 ? ` and ${count(done.rejectedRows, 'saved bad row')}` : '';
    say(
      `erased ${count(done.rows, 'row')}${rejected} from ${printable(done.sources.join(', '))}, rewriting ${count(done.rewrittenParts, 'part')} of the kept versions`,
    );
  });
}
