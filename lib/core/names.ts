/** Names ignore case. These helpers find one, or say what the user probably meant. */

export const fold = (name: string): string => name.normalize('NFC').toLowerCase();

/** The item of that name: an exact match if there is one, so that `id` and `ID` can both be reached. */
export function findByName<Item extends { readonly name: string }>(
  items: readonly Item[],
  name: string,
): Item | undefined {
  const folded = fold(name);
  return items.find((item) => item.name === name) ?? items.find((item) => fold(item.name) === folded);
}

export function nearest(name: string, candidates: readonly string[]): string | undefined {
  const wanted = fold(name).slice(0, 64);
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of candidates) {
    const distance = editDistance(wanted, fold(candidate).slice(0, 64));
    if (distance < bestDistance && distance < wanted.length) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** A hint for an unknown name: the nearest candidate, else a list of them, called `what`. */
export function suggest(name: string, candidates: readonly string[], what: string): string {
  const match = nearest(name, candidates);
  if (match !== undefined) return `did you mean ${match}?`;
  return candidates.length === 0 ? `there are no ${what}` : `the ${what} are ${listed(candidates)}`;
}

export function listed(names: readonly string[], most = 20): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}

/** Insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}
