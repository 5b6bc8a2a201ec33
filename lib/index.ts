/** The package's whole public surface. */
export { Hindcast } from './api/hindcast.ts';
export type * from './api/types.ts';
export { HindcastError, type Place, type Problem } from './core/errors.ts';
export type { Compacted } from './ingest/compact.ts';
export type { Erased } from './ingest/erase.ts';
export type { Ingested } from './ingest/ingest.ts';
export type { Vacuumed } from './lake/vacuum.ts';
export type { Message, Progress } from './runtime/job.ts';
