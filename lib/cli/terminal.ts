/** Everything that is not a result goes to standard error. */
import { printable } from '../core/errors.ts';
import type { Message, Progress } from '../runtime/job.ts';

const { stderr } = process;
/** Work that ends sooner shows no progress. */
const PATIENCE = 700;
const BAR = 24;

let showing = false;
let drawn = 0;

export function clearProgress(): void {
  if (showing) stderr.write('\r\x1b[K');
  showing = false;
}

export function say(text: string): void {
  clearProgress();
  stderr.write(`${text}\n`);
}

export const showMessage = ({ level, text }: Message): void => say(`${level}: ${printable(text)}`);

export function showProgress({ step, done, total }: Progress): void {
  const now = performance.now();
  if (!stderr.isTTY || process.env.TERM === 'dumb' || now < PATIENCE) return;
  if (done === total) return clearProgress();
  if (showing && now - drawn < 80) return;
  const filled = Math.floor((BAR * done) / total);
  const line = `${'█'.repeat(filled)}${'░'.repeat(BAR - filled)} ${String(Math.floor((100 * done) / total)).padStart(3)}%  ${printable(step)}`;
  stderr.write(`\r\x1b[K${line.slice(0, (stderr.columns || 80) - 1)}`);
  [showing, drawn] = [true, now];
}

/** Since the process started. */
export const elapsed = (): string => `${(performance.now() / 1000).toFixed(1)} s`;

export function sizeOf(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}
