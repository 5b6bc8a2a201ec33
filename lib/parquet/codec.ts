/** parquet-wasm, which does all encoding and decoding of pages. It is loaded on first use. */
import { createRequire } from 'node:module';
import type * as ParquetWasm from 'parquet-wasm/node';

export type Codec = typeof ParquetWasm;

const require = createRequire(import.meta.url);
let loaded: Codec | undefined;

export function withCodec<Result>(use: (codec: Codec) => Result): Result {
  loaded ??= require('parquet-wasm/node') as Codec;
  const { error } = console;
  // A panic prints a stack trace here before it throws.
  console.error = () => undefined;
  try {
    return use(loaded);
  } catch (failure) {
    if (failure instanceof WebAssembly.RuntimeError) {
      // After a trap the module's heap cannot be trusted.
      delete require.cache[require.resolve('parquet-wasm/node')];
      loaded = undefined;
    }
    throw failure;
  } finally {
    console.error = error;
  }
}
