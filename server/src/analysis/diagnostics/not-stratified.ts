import type { Span } from '../../syntax/source';
import type { Report } from '../report';
import type { Subject } from './subject';

export function notStratified({ cycles: finder }: Subject, report: Report): void {
  if (!finder) return;
  const reported = new Set<Span>();
  for (const edge of finder.edgesInCycles) {
    if (edge.kind !== 'negative' || reported.has(edge.literal.span)) continue;
    reported.add(edge.literal.span);
    const cycle = finder.through(edge);
    const parity = !finder.hasOddCycle(edge.to)
      ? 'The cycle is even, so there may be several answer sets.'
      : cycle && cycle.negations % 2 === 1
        ? 'The cycle is odd, so there may be no answer set.'
        : 'An odd cycle runs through the same predicates, so there may be no answer set.';
    const message = `This negation is in a cycle${cycle ? `: ${cycle.text}` : ''}. ${parity} Magic sets do not apply.`;
    report.warning('not-stratified', edge.literal.span, message, { related: cycle?.related });
  }
}
