/** Which events an aggregate sees at a moment. Lengths are microseconds. */
import { durationLiteral } from '../core/duration.ts';
import type { CalendarUnit } from '../core/zone.ts';

export type Extent =
  | { readonly kind: 'last'; readonly length: number; readonly hop?: number }
  | { readonly kind: 'all' }
  | { readonly kind: 'events'; readonly count: number }
  | { readonly kind: 'since'; readonly unit: CalendarUnit; readonly zone: string }
  | { readonly kind: 'session'; readonly gap: number }
  | { readonly kind: 'next'; readonly length: number };

export interface Window {
  readonly extent: Extent;
  readonly inclusive: boolean;
  readonly offset: number;
  readonly every?: number;
}

/** As an expression spells it, after OVER. */
export function spellWindow({ extent, inclusive, offset, every }: Window): string {
  const words = [spellExtent(extent)];
  if (offset !== 0) words.push(`OFFSET ${durationLiteral(offset)}`);
  if (every !== undefined) words.push(`EVERY ${durationLiteral(every)}`);
  if (inclusive) words.push('INCLUSIVE');
  return words.join(' ');
}

function spellExtent(extent: Extent): string {
  switch (extent.kind) {
    case 'last':
      return durationLiteral(extent.length) + (extent.hop === undefined ? '' : ` HOP ${durationLiteral(extent.hop)}`);
    case 'all':
      return 'ALL';
    case 'events':
      return `${extent.count} EVENTS`;
    case 'since':
      return `SINCE ${extent.unit.toUpperCase()}${extent.zone === 'UTC' ? '' : ` IN '${extent.zone}'`}`;
    case 'session':
      return `SESSION ${durationLiteral(extent.gap)}`;
    case 'next':
      return `NEXT ${durationLiteral(extent.length)}`;
  }
}
