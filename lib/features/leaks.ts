/** The leak check. It needs only the definitions, so it runs before any file is opened. */
import { collecting, fail, quoted } from '../core/errors.ts';
import { fold } from '../core/names.ts';
import { walk, type Definition } from '../language/syntax.ts';

export function refuseLeaks(features: readonly Definition[], labels: readonly Definition[]): void {
  const labelNames = new Set(labels.map(({ name }) => fold(name)));
  collecting(features, ({ name, text, value }) => {
    walk(value, (node, aggregated) => {
      if (node.kind === 'aggregate' && node.window.extent.kind === 'next') {
        fail('leak', `the feature ${quoted(name)} would see the future`, {
          place: { text, ...node.windowSpan },
          hint: 'only a label may use NEXT: declare it with -l, or look back with a window such as 7d',
        });
      }
      if (node.kind === 'name' && !aggregated && labelNames.has(fold(node.name))) {
        fail('leak', `the feature ${quoted(name)} uses the label ${quoted(node.name)}, which may see the future`, {
          place: { text, ...node.span },
          hint: 'declare this as a label too, with -l',
        });
      }
    });
  });
}
