/** JavaScript has no type checker to catch a misspelled option, and ignoring `known_at` would let the future in. */
import { fail, quoted } from '../core/errors.ts';
import { fold, suggest } from '../core/names.ts';
import type * as api from './types.ts';

type Keys<Options> = Readonly<Record<keyof Options, true>>;

const keys = <const Name extends string>(...names: Name[]): Record<Name, true> =>
  Object.fromEntries(names.map((name) => [name, true])) as Record<Name, true>;

const FILE: Keys<api.FileOptions> = {
  ...keys('timezone', 'timeFormat', 'timeUnit', 'encoding', 'separator', 'decimalMark'),
  ...keys('header', 'columnNames', 'types', 'fileFormat', 'sheet'),
};
const EVENT: Keys<api.EventOptions> = { ...FILE, ...keys('entity', 'time', 'subsort', 'knownAt', 'skipBadRows') };
const REQUEST: Keys<api.FeatureRequest> = {
  ...EVENT,
  ...keys('spine', 'features', 'labels', 'events', 'spineEntity', 'spineTime', 'completeUntil', 'version'),
};

export const OPTION_KEYS = {
  hindcast: keys(
    'lake',
    'project',
    'threads',
    'memory',
    'onMessage',
    'onProgress',
    'signal',
  ) satisfies Keys<api.HindcastOptions>,
  ingest: { ...EVENT, onChange: true } satisfies Keys<api.IngestOptions>,
  output: keys('out', 'format', 'rawText', 'preview') satisfies Keys<api.OutputOptions>,
  vacuum: keys('keep', 'grace') satisfies Keys<api.VacuumOptions>,
  describe: keys('source', 'version'),
  erase: keys('source'),
};

export function checkKeys(options: object, allowed: object): void {
  const stray = Object.keys(options).find((key) => !Object.hasOwn(allowed, key));
  if (stray === undefined) return;
  fail('option', `unknown option ${quoted(stray)}`, {
    hint: suggest(fold(stray).replace(/[-_]/g, ''), Object.keys(allowed), 'options'),
  });
}

export function checkRequest(request: api.FeatureRequest): void {
  const checkData = (input: unknown, allowed: object): void => {
    if (typeof input !== 'object' || input === null || Array.isArray(input)) return;
    checkKeys(input, 'sql' in input ? keys('sql') : { ...allowed, data: true });
  };
  checkKeys(request, REQUEST);
  checkData(request.spine, FILE);
  for (const input of Object.values(request.events ?? {})) checkData(input, EVENT);
}
