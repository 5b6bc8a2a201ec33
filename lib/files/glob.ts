/** Expands `*`, `?`, `[…]`, `{a,b}` and `**`, for patterns that no shell has seen. */
import { readdir, stat } from 'node:fs/promises';

export const isGlob = (text: string): boolean => /[*?]|\[.+\]|\{.*,.*\}/.test(text);

/** Dot files, the markers that Spark leaves (`_SUCCESS`), and the lock files of open spreadsheets. */
export const isHidden = (name: string): boolean => /^(\.|~\$|_[^=]*$)/.test(name);

function matcher(part: string): RegExp {
  const source = part.replace(/\*+|\?|\[!?[^\]]+\]|\{[^{}]*,[^{}]*\}|[^\w]/g, (token) => {
    if (token[0] === '*') return '.*';
    if (token === '?') return '.';
    if (token.length === 1) return `\\${token}`;
    const inner = token.slice(1, -1);
    if (token[0] === '[') return `[${inner.replace(/\\/g, '\\\\').replace(/^!/, '^')}]`;
    const choices = inner.split(',').map((choice) => matcher(choice).source.slice(1, -1));
    return `(?:${choices.join('|')})`;
  });
  try {
    return new RegExp(`^${source}$`, 's');
  } catch {
    // A range that runs backwards matches nothing.
    return /^(?!)$/;
  }
}

/** The files and folders that match. */
export async function expandGlob(pattern: string): Promise<string[]> {
  const found = new Set<string>();
  const visit = async (prefix: string, [part, ...rest]: readonly string[]): Promise<void> => {
    const descend = async (name: string): Promise<void> => {
      if (rest.length > 0) await visit(`${prefix}${name}/`, rest);
      else if (await stat(prefix + name).catch(() => undefined)) found.add(prefix + name);
    };
    if (!isGlob(part)) return descend(part);
    const entries = await readdir(prefix || '.', { withFileTypes: true }).catch(() => []);
    if (part === '**' && rest.length > 0) {
      await visit(prefix, rest);
      for (const entry of entries) {
        if (entry.isDirectory() && !isHidden(entry.name)) await visit(`${prefix}${entry.name}/`, [part, ...rest]);
      }
      return;
    }
    const expression = matcher(part);
    for (const { name } of entries) {
      if (name === part || (expression.test(name) && (!isHidden(name) || name[0] === part[0]))) await descend(name);
    }
  };
  await visit('', pattern.split(process.platform === 'win32' ? /[\\/]/ : '/'));
  return [...found];
}
