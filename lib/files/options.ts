/** How to read files that do not say for themselves. Every option is plain JSON, so that a source can store it. */
import { fail, quoted } from '../core/errors.ts';
import { suggest } from '../core/names.ts';
import { BOOL, FLOAT, INT, STRING, TIME, type DataType } from '../core/types.ts';
import { zoneNamed } from '../core/zone.ts';
import { formatReader } from './times/format.ts';

export const TIME_UNITS = ['s', 'ms', 'us', 'ns'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

export const FILE_FORMATS = ['parquet', 'csv', 'tsv', 'json', 'jsonl', 'arrow', 'xlsx'] as const;
export type FileFormat = (typeof FILE_FORMATS)[number];

export type DecimalMark = '.' | ',';
export type DateOrder = 'day-first' | 'month-first';

/** The `timeFormat` of a spreadsheet's serial numbers: days since the end of 1899. */
export const SERIAL_DAYS = 'excel';

/** Options hold users' text as it was typed. `checkOptions` refuses any that means nothing. */
export interface ReadOptions {
  readonly timezone?: string;
  /** `strptime` codes, or `excel`. */
  readonly timeFormat?: string;
  /** One of `TIME_UNITS`. */
  readonly timeUnit?: string;
  readonly encoding?: string;
  /** One character, or `tab` or `space`. */
  readonly separator?: string;
  readonly decimalMark?: string;
  readonly header?: boolean;
  /** Names for the columns of a delimited file, in place of its header if it has one. */
  readonly columnNames?: readonly string[];
  readonly types?: readonly (readonly [column: string, type: string])[];
  /** One of `FILE_FORMATS`. */
  readonly fileFormat?: string;
  readonly sheet?: string;
  /** Only ever inferred: how earlier files ordered dates such as 03/04/2024. */
  readonly dateOrder?: DateOrder;
}

const TYPES = new Map([
  ...['string', 'text', 'varchar'].map((name) => [name, STRING] as const),
  ...['int', 'integer', 'bigint'].map((name) => [name, INT] as const),
  ...['float', 'double', 'number'].map((name) => [name, FLOAT] as const),
  ...['bool', 'boolean'].map((name) => [name, BOOL] as const),
  ...['time', 'timestamp', 'date'].map((name) => [name, TIME] as const),
]);

export function typeNamed(name: string): DataType {
  const hint = suggest(name, ['string', 'int', 'float', 'bool', 'time'], 'types');
  return TYPES.get(name.trim().toLowerCase()) ?? fail('option', `--type has no type ${quoted(name)}`, { hint });
}

const SEPARATOR_NAMES = new Map([
  ['tab', '\t'],
  ['\\t', '\t'],
  ['space', ' '],
  ['comma', ','],
  ['semicolon', ';'],
  ['pipe', '|'],
]);

export function separatorNamed(name: string): string {
  const separator = SEPARATOR_NAMES.get(name.toLowerCase()) ?? name;
  if (separator.length === 1 && separator < '\x80' && !'"\r\n'.includes(separator)) return separator;
  return fail('option', `${quoted(name)} cannot be a separator`, {
    hint: "give --separator one ASCII character, such as ';', or the word tab or space",
  });
}

function checkChoice(flag: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  fail('option', `${flag} cannot be ${quoted(value)}`, { hint: `use one of ${choices.map(quoted).join(', ')}` });
}

export function checkOptions(options: ReadOptions): void {
  checkChoice('--time-unit', options.timeUnit, TIME_UNITS);
  checkChoice('--file-format', options.fileFormat, FILE_FORMATS);
  checkChoice('--decimal-mark', options.decimalMark, ['.', ',']);
  if (options.timezone !== undefined) zoneNamed(options.timezone);
  if (options.separator !== undefined) separatorNamed(options.separator);
  if (options.timeFormat !== undefined && options.timeFormat !== SERIAL_DAYS) formatReader(options.timeFormat);
  for (const [, type] of options.types ?? []) typeNamed(type);
}
