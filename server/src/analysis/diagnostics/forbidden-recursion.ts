import type { Span } from '../../syntax/source';
import { CycleFinder } from '../cycles';
import type { Report } from '../report';
import { programGraph } from '../strata';
import type { Subject } from './subject';

/** Recursion through an aggregate has no agreed meaning, and recursion through a K-atom has none at all. */
export function forbiddenRecursion({ program }: Subject, report: Report): void {
  const finder = new CycleFinder(programGraph(program));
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
