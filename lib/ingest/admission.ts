/**
 * Which rows of which files a source lacks. A copy adds nothing, and a file that starts with known content adds the
 * rest. Content stays for as long as some place holds it, or holds content that extends it.
 */
import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { fail } from '../core/errors.ts';
import type { ReadOptions } from '../files/options.ts';
import type { Identified } from '../lake/catalog.ts';
import { contentKey, namesSheet, shortHash, type Candidate, type Content, type Identity } from './identity.ts';

/** What to do with other content at a place that is known. */
export type OnChange = 'refuse' | 'replace' | 'append';

type Input = Identified<'input'>;
type Place = Identified<'place'>;

export interface Admitted extends Content {
  readonly id: string;
  readonly file: Candidate;
  /** The input that it starts with, whose rows it must not add again. It may be admitted too. */
  readonly base: string | null;
}

export interface Admission {
  readonly admitted: readonly Admitted[];
  /** With the input that each repeats, if the source had that before. */
  readonly repeated: readonly { readonly file: Candidate; readonly input?: Input }[];
  readonly removed: readonly Input[];
  /** Those that are new or changed. */
  readonly places: readonly Place[];
}

export interface Holdings {
  readonly source: string;
  readonly inputs: readonly Input[];
  readonly places: readonly Place[];
}

/** These inputs, and all that they extend. */
function lineage(ids: readonly string[], all: readonly { id: string; base: string | null }[]): Set<string> {
  const bases = new Map(all.map(({ id, base }) => [id, base]));
  const found = new Set(ids);
  for (const id of found) found.add(bases.get(id) ?? id);
  return found;
}

const sheetsUnclear = (a: string, b: string): boolean => namesSheet(a) !== namesSheet(b);

export function admit(
  files: readonly Candidate[],
  identities: readonly Identity[],
  held: Holdings,
  options: ReadOptions,
  onChange: OnChange,
): Admission {
  const places = new Map(held.places.map((place) => [place.id, place]));
  const placeIds = identities.map((identity) =>
    shortHash(JSON.stringify([held.source, identity.place ?? contentKey(identity)])),
  );
  // Replacing reads a file again if it was read with other options, unless another place holds its content too.
  const replacing = new Set(onChange === 'replace' ? placeIds : []);
  const elsewhere = lineage(
    held.places.flatMap(({ id, inputs }) => (replacing.has(id) ? [] : inputs)),
    held.inputs,
  );
  const usable = held.inputs.filter((input) => elsewhere.has(input.id) || isDeepStrictEqual(input.options, options));
  const contents = new Map<string, Input | Admitted>(usable.map((input) => [contentKey(input), input]));

  const [admitted, repeated]: [Admitted[], Admission['repeated'][number][]] = [[], []];
  // Shorter files come first, so that a longer one can extend them.
  for (const index of [...files.keys()].sort((a, b) => identities[a].bytes - identities[b].bytes)) {
    const [file, { sha256, head, bytes, variant, starts, place }] = [files[index], identities[index]];
    let content = contents.get(sha256 + variant);
    if (content) {
      repeated.push({ file, input: 'file' in content ? undefined : content });
    } else {
      if (
        onChange === 'refuse' &&
        held.inputs.some((input) => input.sha256 === sha256 && sheetsUnclear(input.variant, variant))
      ) {
        fail(
          'conflict',
          'this workbook was ingested before, and only once with --sheet, so the sheet may be the same',
          {
            place: { file: file.name },
            hint: 'if it is another sheet, give --append',
          },
        );
      }
      const base = [...starts].map((start) => contents.get(start + variant)).findLast((input) => input !== undefined);
      content = { id: randomBytes(8).toString('hex'), file, sha256, head, bytes, variant, base: base?.id ?? null };
      contents.set(sha256 + variant, content);
      admitted.push(content);
    }
    const before = places.get(placeIds[index])?.inputs ?? [];
    const own = before.length === 0 ? new Set() : lineage([content.id], [...held.inputs, ...admitted]);
    const others = before.filter((id) => !own.has(id));
    if (onChange === 'refuse' && 'file' in content && others.includes(before[before.length - 1])) {
      fail('conflict', 'this was ingested before, and its content has changed by more than new rows at its end', {
        place: { file: file.name },
        hint: 'give --replace to put its rows in place of the old ones, or --append to keep both',
      });
    }
    const inputs = [...(onChange === 'replace' ? [] : others), content.id];
    if (!isDeepStrictEqual(inputs, before))
      places.set(placeIds[index], { id: placeIds[index], source: held.source, path: place, inputs });
  }
  const live = lineage(
    [...places.values()].flatMap(({ inputs }) => inputs),
    [...held.inputs, ...admitted],
  );
  const [order, unchanged] = [new Map(files.map((file, index) => [file, index])), new Set(held.places)];
  return {
    admitted: admitted.sort((a, b) => (order.get(a.file) ?? 0) - (order.get(b.file) ?? 0)),
    repeated,
    removed: held.inputs.filter(({ id }) => !live.has(id)),
    places: [...places.values()].filter((place) => !unchanged.has(place)),
  };
}
