import { existsSync } from 'node:fs';
import { Option, type Command } from 'commander';
import { count, fail, printable, quoted } from '../core/errors.ts';
import { optionsFor, refuseUnknownOwners, withReadingFlags, type ReadingFlags } from './reading.ts';
import { connect, withCommonFlags, type CommonFlags } from './common.ts';
import { elapsed, say } from './terminal.ts';

interface Flags extends CommonFlags, ReadingFlags {
  readonly sql?: string;
  readonly replace?: boolean;
  readonly append?: boolean;
}

export function addIngest(program: Command): void {
  const command = program
    .command('ingest')
    .summary("add files to a source's timelines in the lake")
    .description("Adds files to a source's timelines. Content that the source holds already is not added again.")
    .addHelpText('after', '\nExample:\n  hindcast ingest order orders/*.csv --entity user_id --time placed_at')
    .argument('<source>', 'its name in features')
    .argument('[files...]', 'files, folders, globs, URLs, or - for standard input')
    .option('--sql <query>', 'take the rows of a DuckDB query over files')
    .addOption(
      new Option('--replace', 'if a known file has changed, put its rows in place of the old').conflicts('append'),
    )
    .option('--append', 'if a known file has changed, add its rows to the old');
  withCommonFlags(withReadingFlags(command)).action(run);
}

async function run(source: string, files: string[], flags: Flags): Promise<void> {
  const { sql } = flags;
  if ((files.length === 0) === (sql === undefined)) {
    fail('option', "ingest takes a source's name, then either files or --sql", {
      hint: 'as in hindcast ingest order orders.csv',
    });
  }
  if (/\.\w+$/.test(source) && existsSync(source)) {
    fail('option', `${quoted(source)} is a file, but the source's name comes first`, {
      hint: `as in hindcast ingest order ${source}`,
    });
  }
  refuseUnknownOwners(flags, [source]);
  const options = { ...optionsFor(undefined, [source], flags), ...optionsFor(source, [source], flags) };
  const onChange = flags.replace ? 'replace' : flags.append ? 'append' : undefined;
  const done = await (
    await connect(flags)
  ).ingest(source, sql === undefined ? files : { sql }, { ...options, onChange });
  const name = printable(done.source);
  if (done.files + done.replacedRows === 0)
    return say(`nothing new for ${name}; the lake is at version ${done.version}`);
  const replaced = done.replacedRows > 0 ? `, in place of ${count(done.replacedRows, 'row')},` : '';
  say(
    `added ${count(done.rows, 'row')} from ${count(done.files, 'file')} to ${name}${replaced} in ${elapsed()}; the lake is at version ${done.version}`,
  );
}
