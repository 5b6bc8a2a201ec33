/** The reference page, from the catalog. `npm run docs` writes it, and a test fails if it is stale. */
import { AGGREGATES, EXAMPLE_PARAMETERS, EXAMPLE_VALUES, type AggregateDefinition } from './aggregates.ts';
import { FUNCTION_GROUPS } from './catalog.ts';
import type { FunctionDefinition } from './signature.ts';

const code = (text: string): string => `\`${text}\``;
const row = (...cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
const table = (titles: string[], rows: string[]): string =>
  [row(...titles), row(...titles.map(() => '---')), ...rows].join('\n');
const names = ({ name, aliases = [] }: Pick<FunctionDefinition, 'name' | 'aliases'>, suffix = ''): string =>
  [name + suffix, ...aliases].map(code).join('<br>');

function aggregateRow(definition: AggregateDefinition): string {
  const { summary, takes, parameter, example } = definition;
  return row(
    names(definition, `(x${parameter ? `, ${parameter}` : ''})`),
    takes.description,
    summary,
    ...example.map(code),
  );
}

function functionRow(definition: FunctionDefinition): string {
  const { summary, signatures, examples } = definition;
  const shapes = signatures.map(({ shape }) => code(shape)).join('<br>');
  return row(
    names(definition),
    shapes,
    summary,
    examples.map((example) => example.map(code).join(' gives ')).join('<br>'),
  );
}

export function referencePage(): string {
  const values = EXAMPLE_VALUES.map(String).join(', ');
  const parameters = Object.entries(EXAMPLE_PARAMETERS).map(([name, value]) => `${name} = ${value}`);
  const sections = [
    '# Functions',
    '<!-- Written by `npm run docs` from lib/language. Change the catalog, not this page. -->',
    '[features.md](features.md) has the syntax, the windows, and `NOW()`, `IF`, `CASE` and `CAST`. Results are spelled as in JSON Lines.',
    '## Aggregates',
    `The examples are over the values ${values}, oldest first, with ${parameters.join(' and ')}.`,
    table(['Aggregate', 'Takes', 'Gives', 'Example', 'Empty window'], AGGREGATES.map(aggregateRow)),
    '## Reading a signature',
    'A capital letter is any type, the same throughout; `K` is any but a list, map or struct. `?` marks an optional argument, and `...` one that repeats. An integer or a decimal serves as a float. Unless the description says otherwise, a null argument gives null.',
    ...[...FUNCTION_GROUPS].flatMap(([title, definitions]) => [
      `## ${title}`,
      table(['Name', 'Signatures', 'Description', 'Examples'], definitions.map(functionRow)),
    ]),
  ];
  return `${sections.join('\n\n')}\n`;
}
