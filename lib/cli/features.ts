import { existsSync } from 'node:fs';
import { Option, type Command } from 'commander';
import type { Data, FeatureRequest, OutputOptions } from '../api/types.ts';
import { count, fail, grouped, printable, quoted } from '../core/errors.ts';
import { fold } from '../core/names.ts';
import {
  commaSeparated,
  onlyOne,
  optionsFor,
  refuseUnknownOwners,
  withReadingFlags,
  type ReadingFlags,
} from './reading.ts';
import { collect, connect, wholeNumber, withCommonFlags, type CommonFlags } from './common.ts';
import { clearProgress, elapsed, say } from './terminal.ts';

interface Flags extends CommonFlags, ReadingFlags {
  readonly spine: readonly string[];
  readonly feature?: readonly string[];
  readonly label?: readonly string[];
  readonly events?: readonly string[];
  readonly sql?: readonly string[];
  readonly spineEntity?: readonly string[];
  readonly spineTime?: string;
  readonly spineHeader: boolean;
  readonly completeUntil?: string;
  readonly version?: number;
  readonly out?: string;
  readonly format?: OutputOptions['format'];
  readonly rawText?: boolean;
  readonly preview?: number;
  readonly explain?: boolean;
}

const SPINE = 'spine';
const ROWS_ON_A_TERMINAL = 15;

export function addFeatures(program: Command): void {
  const command = program
    .command('features')
    .allowExcessArguments()
    .summary('give every row of a spine its features, as they stood at its time')
    .description('Gives every (entity, time) row of a spine its features, as they stood at that time.')
    .addHelpText(
      'after',
      "\nExample:\n  hindcast features --events order.csv --spine spine.csv \\\n    -f 'spend = SUM(order.amount) OVER 7d'",
    )
    .optionsGroup('What to compute:')
    .requiredOption('--spine <file>', 'the rows to compute features for', collect)
    .option('-f, --feature <definition>', "'name = EXPRESSION'; repeatable", collect)
    .option('-l, --label <definition>', 'the same, but it may look ahead with NEXT', collect)
    .option('--events <[source=]file>', 'use a file as a source, with no ingest; repeatable', collect)
    .option('--sql <source=query>', 'the same for a DuckDB query over files', collect)
    .option('--spine-entity <[source=]column>', "the spine's key (default: as in each source)", collect)
    .option('--spine-time <column>', "the spine's time (default: as in the sources)")
    .option('--no-spine-header', "the spine's first row is data")
    .option('--complete-until <time>', 'no event before this time is missing, so labels up to it are known')
    .option('--version <n>', 'read the lake as it was at this version', wholeNumber)
    .optionsGroup('The result:')
    .option('--out <file>', 'write it here, in the format of the extension')
    .addOption(
      new Option('--format <format>', 'default: a table on a terminal, else CSV').choices([
        'table',
        'csv',
        'jsonl',
        'parquet',
      ]),
    )
    .option('--raw-text', 'in CSV, do not guard text that a spreadsheet would run as a formula')
    .option('--preview <rows>', 'with --out, also show this many first and last rows', wholeNumber)
    .option('--explain', 'print the plan, and run nothing')
    .addOption(new Option('--engine <engine>', 'where it runs').choices(['local']).hideHelp());
  withCommonFlags(withReadingFlags(command)).action(run);
}

/** `order=a.csv`; but in `data/day=1/a.csv` and in a URL the sign is part of the path. */
function named(text: string): [source: string | undefined, rest: string] {
  const match = /^([^=/\\]+)=(.+)$/s.exec(text);
  return match ? [match[1], match[2]] : [undefined, text];
}

async function sourcesOf({ events = [], sql = [] }: Flags): Promise<Map<string, Data>> {
  const { sourceNameOf } = await import('../files/locate.ts');
  const locations = new Map<string, string[]>();
  for (const text of events) {
    const [given, location] = existsSync(text) ? [undefined, text] : named(text);
    const name = given ?? sourceNameOf(location);
    const spelling = [...locations.keys()].find((other) => fold(other) === fold(name)) ?? name;
    locations.set(spelling, [...(locations.get(spelling) ?? []), location]);
  }
  const sources = new Map<string, Data>(locations);
  for (const text of sql) {
    const match = /^\s*([^\s=]+)\s*=(.+)$/s.exec(text);
    if (!match || sources.has(match[1]))
      fail('option', `--sql ${quoted(text)} needs a name of its own`, { hint: 'write SOURCE=SELECT …' });
    sources.set(match[1], { sql: match[2] });
  }
  return sources;
}

function spineEntityOf({ spineEntity = [] }: Flags): FeatureRequest['spineEntity'] {
  const pairs = spineEntity.map(named);
  const columnsFor = (source: string | undefined): string[] | undefined => {
    const columns = onlyOne(
      '--spine-entity',
      pairs.filter(([owner]) => owner === source).map(([, value]) => value),
    );
    return columns === undefined ? undefined : commaSeparated(columns);
  };
  const sources = pairs.flatMap(([source]) => source ?? []);
  if (sources.length === 0) return columnsFor(undefined);
  if (sources.length < pairs.length) {
    fail('option', '--spine-entity is given both for all sources and for one', {
      hint: 'write SOURCE=COLUMN each time',
    });
  }
  return Object.fromEntries(sources.map((source) => [source, columnsFor(source) ?? []]));
}

async function requestOf(flags: Flags): Promise<FeatureRequest> {
  const sources = await sourcesOf(flags);
  const owners = [...sources.keys(), SPINE];
  refuseUnknownOwners(flags, owners);
  // A source may be called spine too, and then the roles are its own.
  const { entity, time, subsort, knownAt, ...spineOptions } = optionsFor(SPINE, owners, flags);
  if ((entity ?? time ?? subsort ?? knownAt) !== undefined && !sources.has(SPINE)) {
    fail('option', "the spine's columns have options of their own", { hint: 'write --spine-entity and --spine-time' });
  }
  const events = [...sources].map(([name, data]) => [name, { ...optionsFor(name, owners, flags), data }] as const);
  return {
    ...optionsFor(undefined, owners, flags),
    spine: { ...spineOptions, header: flags.spineHeader && undefined, data: flags.spine },
    features: flags.feature,
    labels: flags.label,
    events: Object.fromEntries(events),
    spineEntity: spineEntityOf(flags),
    spineTime: flags.spineTime,
    completeUntil: flags.completeUntil,
    version: flags.version,
  };
}

async function run(flags: Flags, { args }: Command): Promise<void> {
  if (args.length > 0) {
    fail('option', `${quoted(args[0])} belongs to no option`, {
      hint: "quote a feature or a glob, as in --events 'logs/*.csv', so that the shell leaves it whole",
    });
  }
  const { stdout } = process;
  const { format, rawText } = flags;
  const [hindcast, request] = [await connect(flags), await requestOf(flags)];
  if (flags.explain) return void stdout.write(await hindcast.explain(request));
  const path = flags.out === '-' ? undefined : flags.out;
  const onScreen = path === undefined && stdout.isTTY;
  if (onScreen && format === 'parquet')
    fail('option', 'Parquet cannot be shown on a terminal', { hint: 'give --out FILE.parquet' });
  const glance = onScreen && format === undefined;
  const rows = glance ? (flags.preview ?? ROWS_ON_A_TERMINAL) : path === undefined ? undefined : flags.preview;
  const preview = rows === undefined ? undefined : { rows, width: stdout.columns || 120 };
  const result = await hindcast.writeFeatures(request, {
    out: glance ? undefined : (path ?? stdout),
    format,
    rawText,
    preview,
  });
  clearProgress();
  stdout.write(result.preview ?? '');
  const size = `${count(result.rowCount, 'row')} of ${count(result.columns.length, 'column')}`;
  const version = result.version === undefined ? '' : `, from version ${result.version} of the lake`;
  if (path !== undefined) say(`wrote ${size} to ${printable(path)} in ${elapsed()}${version}`);
  else if (glance && rows !== undefined && 2 * rows < result.rowCount)
    say(`${grouped(2 * rows)} of ${size}${version}; for all, give --out FILE or --format`);
}
