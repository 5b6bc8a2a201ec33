import { fail } from '../../core/errors.ts';
import type { FileRef } from '../../runtime/file.ts';
import type { Job } from '../../runtime/job.ts';

export function sheetAsCsv(file: FileRef, sheet: string | undefined, job: Job): Promise<FileRef> {
  void [sheet, job];
  return fail('file', 'workbooks cannot be read', { place: { file: file.name }, hint: 'save the sheet as CSV' });
}
