/** The flags that say how to read files. Each takes `SOURCE=VALUE` for one source, or `VALUE` for the rest. */
import type { Command } from 'commander';
import type { EventOptions } from '../api/types.ts';
import { fail, quoted } from '../core/errors.ts';
import { fold } from '../core/names.ts';
import { collect } from './common.ts';

const PLAIN = [
  'time',
  'subsort',
  'knownAt',
  'timezone',
  'timeFormat',
  'timeUnit',
  'encoding',
  'separator',
  'decimalMark',
  'fileFormat',
  'sheet',
] as const;
type FlagName = (typeof PLAIN)[number] | 'entity' | 'columns' | 'type';

export type ReadingFlags = Partial<Readonly<Record<FlagName, readonly string[]>>> & {
  readonly header: boolean;
  readonly skipBadRows?: boolean;
};

export function withReadingFlags(command: Command): Command {
  return command
    .optionsGroup('Events (write SOURCE=VALUE for one source only):')
    .option('--entity <column>', 'whose event it is; a,b is a composite key (default: inferred)', collect)
    .option('--time <column>', 'when it happened (default: inferred)', collect)
    .option('--subsort <column>', 'orders events at one instant (default: input order)', collect)
    .option('--known-at <column>', 'when it became known; it stays unseen until then', collect)
    .option('--skip-bad-rows', 'go on without rows that have no entity or time, and save them to a file')
    .optionsGroup('Files (the same; all are inferred where the file leaves no doubt):')
    .option('--timezone <zone>', 'the zone of times that give none (default: UTC)', collect)
    .option('--time-format <format>', 'strptime codes, such as %d/%m/%Y', collect)
    .option('--time-unit <unit>', 'of epoch numbers: s, ms, us or ns', collect)
    .option('--encoding <name>', 'such as utf-16le or windows-1252', collect)
    .option('--separator <character>', 'or the word tab or space', collect)
    .option('--decimal-mark <mark>', 'a point or a comma', collect)
    .option('--no-header', 'the first row of events is data')
    .option('--columns <names>', 'names for the columns, with commas between', collect)
    .option('--type <column=type>', 'read a column as string, int, float, bool or time', collect)
    .option('--file-format <format>', 'parquet, csv, tsv, json, jsonl, arrow or xlsx', collect)
    .option('--sheet <name>', 'which sheet of a workbook', collect);
}

export const commaSeparated = (text: string): string[] => text.split(',').map((name) => name.trim());

/** The owner that a value starts with, if it is one of these, and the rest. */
export function splitOwner(text: string, owners: readonly string[]): [owner: string | undefined, value: string] {
  const at = text.indexOf('=');
  const owner = at > 0 ? owners.find((name) => fold(name) === fold(text.slice(0, at))) : undefined;
  return owner === undefined ? [undefined, text] : [owner, text.slice(at + 1)];
}

export function onlyOne(flag: string, values: readonly string[]): string | undefined {
  const [first, second] = new Set(values);
  if (second === undefined) return first;
  const hint = `${flag.endsWith('entity') ? `for a composite key write ${first},${second}; ` : ''}for one source write SOURCE=${second}`;
  return fail('option', `${flag} is given as both ${quoted(first)} and ${quoted(second)}`, { hint });
}

/** The options that are given for one of the owners, or with no owner. */
export function optionsFor(owner: string | undefined, owners: readonly string[], flags: ReadingFlags): EventOptions {
  const values = (name: FlagName): string[] =>
    (flags[name] ?? []).flatMap((text) => {
      const [found, value] =
        name === 'type' && text.split('=').length < 3 ? [undefined, text] : splitOwner(text, owners);
      return found === owner ? [value] : [];
    });
  const one = (name: FlagName): string | undefined =>
    onlyOne(`--${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`, values(name));
  const [entity, columns] = [one('entity'), one('columns')];
  const types = values('type').map((text) => {
    const at = text.lastIndexOf('=');
    if (at <= 0)
      fail('option', `--type ${quoted(text)} names no column`, { hint: 'write COLUMN=TYPE, as in zip=string' });
    return [text.slice(0, at), text.slice(at + 1)] as const;
  });
  const options = {
    ...Object.fromEntries(PLAIN.map((name) => [name, one(name)])),
    entity: entity === undefined ? undefined : commaSeparated(entity),
    columnNames: columns === undefined ? undefined : commaSeparated(columns),
    types: types.length > 0 ? Object.fromEntries(types) : undefined,
    header: owner === undefined && !flags.header ? false : undefined,
    skipBadRows: owner === undefined ? flags.skipBadRows : undefined,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

/** A value that starts with an unknown owner would otherwise be taken whole, as a column's or a zone's name. */
export function refuseUnknownOwners(flags: ReadingFlags, owners: readonly string[]): void {
  const { entity, time, subsort, knownAt, timezone, timeUnit, encoding } = flags;
  for (const text of [entity, time, subsort, knownAt, timezone, timeUnit, encoding].flatMap((values) => values ?? [])) {
    if (!/^\w+=./.test(text) || splitOwner(text, owners)[0] !== undefined) continue;
    fail(
      'option',
      `${quoted(text)} is for ${text.split('=')[0]}, which is not a source that this command reads from files`,
      {
        hint: 'a stored source keeps the options that it was ingested with, so leave the option out, or check the name',
      },
    );
  }
}
