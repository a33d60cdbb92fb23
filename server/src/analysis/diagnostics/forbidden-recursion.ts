import type { Span } from '../../syntax/source';
import type { Report } from '../report';
import type { Subject } from './subject';

/** Recursion through an aggregate has no agreed meaning, and recursion through a K-atom has none at all. */
export function forbiddenRecursion({ cycles: finder }: Subject, report: Report): void {
  if (!finder) return;
  const reported = new Set<Span>();
  for (const edge of finder.edgesInCycles) {
    const { span, modality } = edge.literal;
    if ((edge.kind !== 'aggregate' && edge.kind !== 'modal') || reported.has(span)) continue;
    reported.add(span);
    const cycle = finder.through(edge);
    const message = `Recursion through ${modality ? `#${modality}` : 'an aggregate'} is not allowed${cycle ? `: ${cycle.text}` : ''}.`;
    report.error(modality ? 'recursive-modality' : 'recursive-aggregate', span, message, {
      related: cycle?.related,
    });
  }
}
