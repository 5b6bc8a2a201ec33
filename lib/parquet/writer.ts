/** Encodes columns with parquet-wasm, as row groups that `ParquetAssembler` joins. */
import { batchToIpc } from '../arrow/encode.ts';
import { isTextual, type Batch } from '../core/column.ts';
import type { EncodedGroup } from './assembler.ts';
import { withCodec, type Codec } from './codec.ts';
import { footerLength, parseFooter } from './footer.ts';

export interface Encoding {
  /** Columns whose values are sorted or nearly so, to be stored as differences. */
  readonly deltas?: readonly string[];
  /** Columns to leave uncompressed. */
  readonly raw?: readonly string[];
  /** Whether to record each column's smallest and largest value, as is done by default. */
  readonly statistics?: boolean;
}

/** One row group of all the batch's rows. */
export function encodeGroup(batch: Batch, encoding: Encoding = {}): EncodedGroup {
  if (batch.columns.size === 0) return { rows: batch.length, columns: [] };
  const texts = [...batch.columns].filter(([, column]) => isTextual(column.type)).map(([name]) => name);
  return encodeTable((codec) => codec.Table.fromIPCStream(batchToIpc(batch)), texts, encoding);
}

/** Only text gets a dictionary: building one for numbers takes longer than writing them. */
export function encodeTable(
  table: (codec: Codec) => ReturnType<Codec['readParquet']>,
  texts: readonly string[] = [],
  { deltas = [], raw = [], statistics = true }: Encoding = {},
): EncodedGroup {
  const file = withCodec((codec) => {
    let properties = new codec.WriterPropertiesBuilder()
      .setCompression(codec.Compression.SNAPPY)
      .setStatisticsEnabled(statistics ? codec.EnabledStatistics.Chunk : codec.EnabledStatistics.None)
      .setDictionaryEnabled(false)
      .setWriteBatchSize(8192)
      .setMaxRowGroupSize(2 ** 30);
    for (const name of texts) properties = properties.setColumnDictionaryEnabled(name, true);
    for (const name of deltas) properties = properties.setColumnEncoding(name, codec.Encoding.DELTA_BINARY_PACKED);
    for (const name of raw) properties = properties.setColumnCompression(name, codec.Compression.UNCOMPRESSED);
    return codec.writeParquet(table(codec), properties.build());
  });
  const { columns, groups } = parseFooter(file.subarray(-8 - footerLength(file), -8));
  const group = groups.at(0);
  return {
    rows: group?.rows ?? 0,
    columns: columns.map((column, index) => ({
      ...column,
      chunks: (group?.chunks[index] ?? []).map((chunk) => ({
        ...chunk,
        bytes: file.subarray(chunk.offset, chunk.offset + chunk.size),
      })),
    })),
  };
}
