/** A request's features and labels, parsed and checked as far as they can be with no data. */
import { collecting, count, fail, grouped, quoted } from '../core/errors.ts';
import { fold } from '../core/names.ts';
import { parseDefinition, parseExpression } from '../language/parser.ts';
import { walk, type Definition } from '../language/syntax.ts';
import { refuseLeaks } from './leaks.ts';

/** `['total = SUM(…) OVER 7d']`, or `{ total: 'SUM(…) OVER 7d' }`. */
export type Written = readonly string[] | Readonly<Record<string, string>>;

export interface Definitions {
  readonly features: readonly Definition[];
  readonly labels: readonly Definition[];
}

export const MAX_FEATURES = 10_000;

/** A name, if it is not part of the text, and the text. */
type Entry = readonly [name: string | undefined, text: unknown];

const entriesOf = (written: Written): Entry[] =>
  Array.isArray(written) ? written.map((text) => [undefined, text]) : Object.entries(written);

function parse([name, text]: Entry): Definition {
  if (typeof text !== 'string' || name === '') {
    fail('option', 'a feature needs a name and an expression', { hint: "as in { n: 'COUNT(order) OVER 7d' }" });
  }
  return name === undefined
    ? parseDefinition(text)
    : { name, text, span: { start: 0, end: text.length }, value: parseExpression(text) };
}

export function parseDefinitions(features: Written, labels: Written): Definitions {
  const featureEntries = entriesOf(features);
  const entries = [...featureEntries, ...entriesOf(labels)];
  if (entries.length === 0) fail('option', 'no features were given', { hint: "add -f 'n = COUNT(source) OVER 7d'" });
  if (entries.length > MAX_FEATURES) {
    fail('limit', `${count(entries.length, 'feature')} are more than the limit of ${grouped(MAX_FEATURES)}`, {
      hint: 'split them over several runs',
    });
  }
  const names = new Set<string>();
  const all = collecting(entries, (entry) => {
    const definition = parse(entry);
    const { name, text, span } = definition;
    if (names.has(fold(name))) {
      fail('duplicate-name', `${quoted(name)} is defined twice`, {
        place: { text, ...span },
        hint: 'rename one; names ignore case',
      });
    }
    names.add(fold(name));
    return definition;
  });
  const definitions = { features: all.slice(0, featureEntries.length), labels: all.slice(featureEntries.length) };
  refuseLeaks(definitions.features, definitions.labels);
  return definitions;
}

/** Every name that could be a source's, folded. */
export function namesUsed({ features, labels }: Definitions): Set<string> {
  const names = new Set<string>();
  for (const { value } of [...features, ...labels]) {
    walk(value, (node, aggregated) => {
      if (node.kind === 'name' && aggregated) names.add(fold(node.name));
      if (node.kind === 'member' && node.object.kind === 'name') names.add(fold(node.object.name));
    });
  }
  return names;
}
