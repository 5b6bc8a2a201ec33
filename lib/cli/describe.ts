import { Option, type Command } from 'commander';
import type { Cell, SourceDescription } from '../api/types.ts';
import { count, grouped, printable } from '../core/errors.ts';
import { INT, STRING } from '../core/types.ts';
import { connect, wholeNumber, withCommonFlags, type CommonFlags } from './common.ts';
import { clearProgress, say, sizeOf } from './terminal.ts';

interface Flags extends CommonFlags {
  readonly version?: number;
  readonly format?: 'table' | 'jsonl';
}

const formatFlag = (what: string): Option =>
  new Option('--format <format>', `jsonl gives a line for each ${what}`).choices(['table', 'jsonl']);

export function addDescribe(program: Command): void {
  const describe = program
    .command('describe')
    .description('show the stored sources: their columns, counts, time ranges and statistics')
    .argument('[source]', 'only this one')
    .option('--version <n>', 'as they were at this version', wholeNumber)
    .addOption(formatFlag('source'));
  withCommonFlags(describe).action(async (source: string | undefined, flags: Flags) => {
    const { version, sources } = await (await connect(flags)).describe({ source, version: flags.version });
    clearProgress();
    if (sources.length === 0) return say('there are no sources; add one with hindcast ingest');
    if (flags.format === 'jsonl') return writeLines(sources.map((description) => ({ version, ...description })));
    process.stdout.write(`version ${version}\n\n${(await Promise.all(sources.map(spell))).join('\n')}`);
  });

  const history = program
    .command('history')
    .description('list the versions of the lake that can be read')
    .addOption(formatFlag('version'));
  withCommonFlags(history).action(async (flags: Flags) => {
    const versions = await (await connect(flags)).history();
    if (versions.length === 0) return say('the lake has no versions; hindcast ingest makes the first');
    if (flags.format === 'jsonl') return writeLines(versions);
    const rows = versions.map(({ version, time, action }) => [String(version), time, printable(action)]);
    process.stdout.write(await table(['#version', 'time', 'action'], rows));
  });
}

async function writeLines(rows: readonly object[]): Promise<void> {
  const { jsonOf } = await import('../api/cells.ts');
  for (const row of rows) process.stdout.write(`${jsonOf(row, true)}\n`);
}

/** A title that starts with # is of a column of numbers. */
async function table(titles: readonly string[], rows: readonly string[][]): Promise<string> {
  const { renderTable } = await import('../output/table.ts');
  const fields = titles.map((title) => ({ name: title.replace('#', ''), type: title.startsWith('#') ? INT : STRING }));
  return renderTable(
    fields,
    titles.map((_, index) => rows.map((row) => row[index])),
  );
}

function shown(cell: Cell): string {
  if (typeof cell === 'object') return cell instanceof Uint8Array ? count(cell.length, 'byte') : '';
  const text = printable(
    String(typeof cell === 'number' && !Number.isInteger(cell) ? Number(cell.toPrecision(7)) : cell),
  );
  return text.length > 32 ? `${text.slice(0, 31)}…` : text;
}

/** As the flag that gives it. */
function spellOption(option: string, value: unknown): string {
  const word = (text: string): string => (/^[\w./,=+-]+$/.test(text) ? text : `'${text}'`);
  if (option === 'header') return value ? '(a header)' : '--no-header';
  if (option === 'dateOrder') return `(dates are ${String(value)})`;
  if (option === 'types')
    return Object.entries(value as object)
      .map((pair) => `--type ${word(pair.join('='))}`)
      .join(' ');
  const flag = option === 'columnNames' ? 'columns' : option.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`);
  return `--${flag} ${word(String(value))}`;
}

async function spell(source: SourceDescription): Promise<string> {
  const { name, rows, entities, first, last, parts, bytes, entity, time, subsort, knownAt, options } = source;
  const roles = new Map([
    ...entity.map((column) => [column, 'entity'] as const),
    [time, 'time'],
    [subsort, 'subsort'],
    [knownAt, 'known-at'],
  ]);
  const reading = Object.entries(options).map(([option, value]) => spellOption(option, value));
  const heading = [
    `${name}: ${count(rows, 'row')}, ${count(entities, 'entity', 'entities')}, ${count(parts, 'part')}, ${sizeOf(bytes)}`,
    ...(first === null ? [] : [`from ${first} to ${last}`]),
    ...(reading.length === 0 ? [] : [`read with ${reading.join(' ')}`]),
  ];
  const columns = source.columns.map(({ name, type, nulls, min, max, mean }) => {
    return [
      printable(name),
      printable(type),
      roles.get(name) ?? '',
      grouped(nulls),
      shown(min),
      shown(max),
      shown(mean),
    ];
  });
  return `${heading.map(printable).join('\n')}\n\n${await table(['column', 'type', 'role', '#nulls', 'min', 'max', '#mean'], columns)}`;
}
