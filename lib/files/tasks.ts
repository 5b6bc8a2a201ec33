import type { Task } from '../runtime/task.ts';
import { profileColumn } from './roles.ts';
import { scanStretch } from './text/pieces.ts';

/** What worker threads must serve for files to be opened in parallel. */
export const FILE_TASKS: readonly Task<never, unknown>[] = [scanStretch, profileColumn];
