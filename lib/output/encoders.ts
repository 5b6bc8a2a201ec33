/** Puts encoded sections together as the bytes of one result. */
import { fail, quoted } from '../core/errors.ts';
import type { Field } from '../core/types.ts';
import type { SpineOrigin } from '../engine/sections.ts';
import type { Spine } from '../files/spine.ts';
import { ParquetAssembler } from '../parquet/assembler.ts';
import { planCarrying } from './carry.ts';
import { emptyGroup, resultMetadata } from './parquet.ts';
import type { Encoding, Rendered } from './render.ts';
import { layOut, tableHeader, tableRows, type TableColumn } from './table.ts';
import { csvHeader } from './text.ts';

export const FORMATS = ['table', 'csv', 'jsonl', 'parquet'] as const;
export type Format = (typeof FORMATS)[number];

const EXTENSIONS = new Map<string, Format>([
  ['csv', 'csv'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['parquet', 'parquet'],
  ['pq', 'parquet'],
  ['txt', 'table'],
]);

/** The format that was asked for, else the one that a file's name implies, else CSV. */
export function chooseFormat(format: string | undefined, path: string | undefined): Format {
  const known = FORMATS.find((name) => name === format);
  if (format !== undefined)
    return known ?? fail('option', `unknown format ${quoted(format)}`, { hint: `use one of ${FORMATS.join(', ')}` });
  const extension = /\.(\w+)$/.exec(path ?? '')?.[1].toLowerCase();
  if (extension === undefined) return 'csv';
  const hint = 'end its name in .parquet, .csv or .jsonl, or give --format';
  return (
    EXTENSIONS.get(extension) ?? fail('option', `cannot tell a format from the name ${quoted(path ?? '')}`, { hint })
  );
}

export interface Encoder {
  readonly encoding: Encoding;
  start(): Uint8Array[];
  add(section: Rendered): Uint8Array[];
  finish(): Uint8Array[];
}

export interface Shape {
  readonly fields: readonly Field[];
  readonly spine: Spine;
  readonly origins: readonly SpineOrigin[];
  /** CSV text is left as it is, even where a spreadsheet would run it. */
  readonly raw: boolean;
  /** What made the result, for a format that can hold it. */
  readonly provenance: string;
}

export async function encoderFor(format: Format, shape: Shape): Promise<Encoder> {
  const { fields, raw } = shape;
  const text = { start: () => [], add: ({ chunks }: Rendered) => chunks ?? [], finish: () => [] };
  switch (format) {
    case 'csv':
      return {
        ...text,
        encoding: { format, raw },
        start: () => [
          Buffer.from(
            csvHeader(
              fields.map(({ name }) => name),
              raw,
            ),
          ),
        ],
      };
    case 'jsonl':
      return { ...text, encoding: { format } };
    case 'table':
      return tableEncoder(fields);
    case 'parquet':
      return parquetEncoder(shape);
  }
}

/** The first section sets the columns' widths. */
function tableEncoder(fields: readonly Field[]): Encoder {
  let columns: TableColumn[] | undefined;
  const add = (cells: string[][]): Uint8Array[] => {
    const header = columns ? '' : tableHeader((columns = layOut(fields, cells)));
    return [Buffer.from(header + tableRows(columns, cells))];
  };
  return {
    encoding: { format: 'table' },
    start: () => [],
    add: ({ cells }) => add(cells ?? []),
    finish: () => add([]),
  };
}

async function parquetEncoder({ fields, spine, origins, provenance }: Shape): Promise<Encoder> {
  const carried = await planCarrying(spine, origins);
  const assembler = new ParquetAssembler();
  return {
    encoding: { format: 'parquet', carried },
    start: () => [assembler.start()],
    add: ({ groups = [] }) => groups.flatMap((group) => assembler.add(group)),
    finish() {
      if (origins.length === 0) assembler.add(emptyGroup(fields, carried));
      return [assembler.finish(new Map([...resultMetadata(fields, carried), ['hindcast', provenance]]))];
    },
  };
}
