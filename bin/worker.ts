/** A worker thread. Every task that may run on one is listed here. */
import { dealAnchors, dealEvents, sweepShard } from '../lib/engine/tasks.ts';
import { FILE_TASKS } from '../lib/files/tasks.ts';
import { hashFile } from '../lib/ingest/identity.ts';
import { countUnwanted, dealDays, dealShards, rewriteShard, writeShard } from '../lib/ingest/part-tasks.ts';
import { countKeys, measureFile } from '../lib/lake/statistics.ts';
import { renderSection } from '../lib/output/render.ts';
import { serve } from '../lib/runtime/protocol.ts';

serve([
  ...FILE_TASKS,
  ...[dealAnchors, dealEvents, sweepShard, renderSection],
  ...[hashFile, dealDays, dealShards, writeShard, countUnwanted, rewriteShard],
  ...[measureFile, countKeys],
]);
