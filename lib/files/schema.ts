/** Settles one type for each column of some files, and how each file's cells are read as that type. */
import { converter } from '../core/convert.ts';
import { fail } from '../core/errors.ts';
import { findByName } from '../core/names.ts';
import { commonType, INT, isNested, isNumeric, NULL, STRING, TIME, typeName } from '../core/types.ts';
import type { DataType, Field } from '../core/types.ts';
import type { FileRef } from '../runtime/file.ts';
import { cited, Conventions, orderProblem } from './conventions.ts';
import { typeNamed, type ReadOptions } from './options.ts';
import type { FoundColumn, Split, SplitColumn } from './split.ts';
import type { Survey, SurveyedFile } from './survey.ts';
import { CODE_LIKE, NEEDS_COMMA, NEEDS_POINT } from './text/numbers.ts';
import { emptyProfile, exampleOf, mergeProfile, NULL_WORD, SPELLED_TIME, type Profile } from './text/profile.ts';
import { hasDoubtfulFractions, holdsIntegers, onlyNullWords, typeOfText, wholeKeyType, type Typing } from './typing.ts';

export interface RememberedField extends Field {
  /** The file that gave the column its type. */
  readonly file: string;
}

/** What a stored source keeps, so that later files read the same way. It is plain JSON. */
export interface Remembered {
  readonly fields: readonly RememberedField[];
  /** These settle only what a later file leaves open, so they are not to be passed as options. */
  readonly inferred: ReadOptions;
}

export interface InputFile {
  readonly ref: FileRef;
  readonly rows: number;
  /** The columns that this file has, by the input's names, with the types that the file gives them. */
  readonly fields: Field[];
}

export interface Demands {
  readonly known?: Remembered;
  readonly entity?: readonly string[];
  /** The entity is yet to be chosen from `entity`, so fractions stay floats, which count against a column. */
  readonly provisional?: boolean;
  /** A spine's keys that meet text, and so are read as they are written. */
  readonly written?: readonly string[];
  /** Columns that are times, whatever the files hold. */
  readonly times?: readonly string[];
  /** A spine's time, which keeps its type unless it is text that spells times. */
  readonly clock?: string;
}

export interface Schema {
  readonly fields: Field[];
  readonly remembered: Remembered;
  readonly rows: number;
  readonly files: InputFile[];
  readonly splits: Split[];
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

interface Holder {
  readonly file: SurveyedFile;
  readonly column: FoundColumn;
  readonly profile: Profile;
  /** Filled in as the column is settled. */
  reading: SplitColumn;
}

export function forcedTypes({ names, options }: Survey): Map<string, DataType> {
  const named = names.map((name) => ({ name }));
  // An option may be meant for another input of the same command, so an unknown name is no mistake.
  return new Map(options.types?.map(([name, type]) => [findByName(named, name)?.name ?? name, typeNamed(type)]));
}

export function settle(survey: Survey, demands: Demands = {}): Schema {
  const settler = new Settler(survey, demands);
  const readings = new Map(survey.files.map((file) => [file, new Map<string, SplitColumn>()]));
  const fields = survey.names.map((name) => {
    const holders = survey.files.flatMap((file): Holder[] => {
      const column = file.columns.get(name);
      if (!column) return [];
      const { stored, constant, profile = emptyProfile() } = column;
      const reading = { name: column.name, type: stored?.type ?? NULL, wallClock: stored?.wallClock, constant };
      return [{ file, column, profile, reading }];
    });
    const field = settler.field(name, holders);
    for (const { file, reading } of holders) readings.get(file)?.set(name, reading);
    return field;
  });
  const { timezone } = survey.options;
  const { conventions, warnings } = settler;
  const found = survey.files.reduce<ReadOptions>((all, file) => ({ ...all, ...file.inferred }), {});
  const all = [...readings];
  return {
    fields: fields.map(({ name, type, reason }) => ({ name, type, ...(reason && { reason }) })),
    remembered: { fields, inferred: { ...demands.known?.inferred, ...found, ...conventions.inferred } },
    rows: survey.files.reduce((total, { rows }) => total + rows, 0),
    files: all.map(([{ ref, rows }, columns]) => ({
      ref,
      rows,
      fields: [...columns].map(([name, { type }]) => ({ name, type })),
    })),
    splits: all.flatMap(([{ splits }, columns], file) =>
      splits.map((source) => {
        const { firstRow, rows, bytes } = source;
        return { file, firstRow, rows, bytes, source, columns, timezone };
      }),
    ),
    notes: [...conventions.notes.values()],
    warnings,
  };
}

class Settler {
  readonly conventions: Conventions;
  readonly warnings: string[] = [];
  private readonly forced: Map<string, DataType>;
  private readonly known: Map<string, RememberedField>;

  constructor(
    private readonly survey: Survey,
    private readonly demands: Demands,
  ) {
    this.conventions = new Conventions(survey, demands.known?.inferred);
    this.forced = forcedTypes(survey);
    this.known = new Map(demands.known?.fields.map((field) => [field.name, field]));
  }

  field(name: string, holders: readonly Holder[]): RememberedField {
    const known = this.known.get(name);
    if (holders.length === 0) return known as RememberedField;
    const written = this.demands.written?.includes(name) ?? false;
    const key = written || (this.demands.entity?.includes(name) ?? false);
    const exact = key && !this.demands.provisional;
    if (key) for (const holder of holders) holder.reading = { ...holder.reading, key };
    const forced = this.demands.times?.includes(name) ? TIME : this.forced.get(name);
    const clock = name === this.demands.clock;
    if (forced?.kind === 'time' || clock) for (const holder of holders) this.asTimes(name, holder);
    let field = known ?? { name, type: NULL, file: holders[0].file.ref.name };
    if (forced) {
      for (const holder of holders) this.force(name, holder, forced);
      return merge(field, { name, type: forced, file: holders[0].file.ref.name }, key);
    }
    for (const { file, column } of holders) {
      if (!column.stored) continue;
      const whole = exact && column.stored.type.kind === 'float' && holdsIntegers(column.profile);
      field = merge(field, { name, type: whole ? INT : column.stored.type, file: file.ref.name }, key, exact);
    }
    const texts = holders.filter(({ column }) => !column.stored);
    if (texts.length === 0) return field;
    const spelled = clock && texts.some(({ reading, profile }) => !reading.times?.unit && profile.facts !== 0);
    const other = written ? STRING : field.type;
    const { type, reason } = spelled ? { type: TIME, reason: undefined } : this.textType(name, texts, other, key);
    const culprit = texts.find(({ profile }) => typeOfText(profile, key).type.kind === type.kind) ?? texts[0];
    field = merge(field, { name, type, reason, file: culprit.file.ref.name }, key, exact);
    // A key comes from the file's own type, and must be the one that the column's text gives.
    const own = key && field.type.kind === 'string' ? STRING : type;
    for (const holder of texts) holder.reading = { ...holder.reading, type: own };
    return field;
  }

  private asTimes(name: string, holder: Holder): void {
    const { file, column, profile } = holder;
    if (column.stored && !column.profile) return this.force(name, holder, TIME);
    const times = this.conventions.times(file, name, profile);
    const mark = times.unit && !column.stored ? this.conventions.mark(file, name, profile) : undefined;
    holder.reading = { ...holder.reading, times, mark };
  }

  private force(name: string, holder: Holder, type: DataType): void {
    const { file, column, profile } = holder;
    if (!column.stored) {
      const numeric = type.kind === 'int' || type.kind === 'float';
      const mark = numeric ? (this.conventions.mark(file, name, profile) ?? file.decimalMark) : holder.reading.mark;
      holder.reading = { ...holder.reading, type, mark };
    } else if (!holder.reading.times && !converter(column.stored.type, type)) {
      fail('type', `${name} holds ${typeName(column.stored.type)}, which cannot be read as ${typeName(type)}`, {
        place: { file: file.ref.name },
        hint: 'name another column, or another type',
      });
    }
  }

  /** `other` is the type that the stored source, and the files that have types, give the column. */
  private textType(name: string, texts: readonly Holder[], other: DataType, key: boolean): Typing {
    if (other.kind === 'string') return { type: STRING };
    const profile = texts.reduce((all, text) => mergeProfile(all, text.profile), emptyProfile());
    if (onlyNullWords(profile)) {
      if (other.kind !== 'null') return { type: NULL };
      // Were these text, the numbers of a later file would be too.
      const word = exampleOf(profile, NULL_WORD)?.text ?? 'NaN';
      if (this.demands.entity && !key && /^(#?N\/?A|NULL|NaN|\\N)$/.test(word)) return { type: NULL };
    }
    const numericKey = key && !this.demands.provisional && isNumeric(typeOfText(profile, false).type);
    const codes = numericKey && (profile.facts & CODE_LIKE) !== 0;
    const delimited = texts.some(({ file, column }) => file.separator !== undefined || column.constant !== undefined);
    const asCodes = { type: STRING, reason: 'it is the entity, and holds more than whole numbers' };
    if (codes && delimited) return asCodes;
    const { kind } = typeOfText(profile, key && (codes || !numericKey)).type;
    const problem =
      kind === 'time' || other.kind === 'time'
        ? this.readAsTimes(texts)
        : kind === 'int' || kind === 'float' || kind === 'decimal'
          ? this.readAsNumbers(name, texts)
          : undefined;
    const fractions = texts.some(({ profile, reading }) => hasDoubtfulFractions(profile, reading.mark));
    if (problem === undefined) {
      if (!numericKey || codes) return typeOfText(profile, key, fractions);
      return fractions ? asCodes : { type: wholeKeyType(profile, other) };
    }
    this.warnings.push(`${name} is read as text, because ${problem}`);
    return { type: STRING, reason: problem };
  }

  /** These two give the reason why the cells must stay text, if there is one. */
  private readAsTimes(texts: readonly Holder[]): string | undefined {
    const { timezone, timeFormat } = this.survey.options;
    for (const holder of texts) {
      const { file, profile, reading } = holder;
      const order = profile.facts & SPELLED_TIME ? this.conventions.order(file, profile) : 'day-first';
      if (order === undefined) {
        const { cause, hint } = orderProblem(profile);
        return `${cause}; ${hint}`;
      }
      const format = timeFormat?.includes('%') ? timeFormat : undefined;
      holder.reading = { ...reading, times: reading.times ?? { timezone, format, order } };
    }
    return undefined;
  }

  private readAsNumbers(name: string, texts: readonly Holder[]): string | undefined {
    for (const holder of texts) {
      const { file, profile } = holder;
      const mark = this.conventions.mark(file, name, profile);
      if (mark === undefined) {
        const odd = exampleOf(profile, file.decimalMark === ',' ? NEEDS_POINT : NEEDS_COMMA);
        return `${cited(odd)} does not have the decimal mark of the other numbers; see --decimal-mark`;
      }
      holder.reading = { ...holder.reading, mark };
    }
    return undefined;
  }
}

function merge(old: RememberedField, added: RememberedField, key: boolean, exact = false): RememberedField {
  const comparable = !isNested(old.type) && !isNested(added.type);
  const common = commonType(old.type, added.type);
  // A float would round long keys, and so merge entities.
  const rounds =
    exact && common?.kind === 'float' && [old, added].some(({ type }) => ['int', 'decimal'].includes(type.kind));
  const type = key && comparable && (rounds || !common) ? STRING : common;
  if (type) return typeName(type) === typeName(old.type) ? old : { ...added, type };
  const why = added.reason ? ` (${added.reason})` : '';
  return fail(
    'conflict',
    `${old.name} is ${typeName(old.type)} in ${old.file}, but ${typeName(added.type)} in ${added.file}${why}`,
    {
      hint: `correct one of them, or read both as text with --type ${old.name}=string, in a new source if this one is stored`,
    },
  );
}
