/** What the names in an expression can mean. */
import type { Field } from '../core/types.ts';
import type { Zone } from '../core/zone.ts';
import type { ColumnReference } from './expression.ts';

export interface SourceSchema {
  readonly name: string;
  readonly fields: readonly Field[];
  readonly entity: readonly string[];
  readonly time: string;
  readonly subsort: string | null;
  readonly knownAt: string | null;
}

/** A name that an expression may use outside its aggregates. */
export interface Binding extends Field {
  readonly column: ColumnReference;
  /** Such as `a spine column`. */
  readonly role: string;
}

export interface Scope {
  /** The sources that the expression may name. */
  readonly sources: readonly SourceSchema[];
  /** These and all others, for suggestions. */
  readonly sourceNames: readonly string[];
  binding(name: string): Binding | undefined;
  bindingNames(): readonly string[];
  /** For literal times that give no offset. */
  readonly zone: Zone;
}
