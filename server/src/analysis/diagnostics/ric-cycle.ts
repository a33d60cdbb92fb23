import { constraintGraph, nameOfKey, ricCycleOf, spellRicCycle } from '../constraint-graph';
import { MAX_STEPS_SHOWN } from '../cycles';
import type { Report } from '../report';
import type { Subject } from './subject';

/** Each search reads the whole graph, so only so many cycles are spelled out. */
const MAX_CYCLES_SPELLED = 100;

export function ricCycle({ program }: Subject, report: Report): void {
  const graph = constraintGraph(program);
  [...new Set([...graph.cyclic].map((edge) => edge.constraint))].forEach((constraint, index) => {
    const cycle = index < MAX_CYCLES_SPELLED ? ricCycleOf(graph, constraint)! : [];
    const shown = cycle.slice(0, MAX_STEPS_SHOWN);
    const spelled =
      cycle.length === 0 ? '' : `: ${spellRicCycle(shown)}${cycle.length > shown.length ? ' …' : ''}`;
    const legend = shown.some((edge) => edge.kind === 'uic') ? ', where — is a universal constraint' : '';
    const message =
      `This referential constraint is in a cycle${spelled}${legend}. ` +
      'Answers stay exact, but a generated repair program may have models that are no repairs.';
    const related = shown.map(({ from, to, kind, constraint: { statement } }) => ({
      span: statement.span,
      message:
        kind === 'ric'
          ? `${nameOfKey(from)} refers to ${nameOfKey(to)}.`
          : `A universal constraint joins ${nameOfKey(from)} and ${nameOfKey(to)}.`,
    }));
    report.warning('ric-cycle', constraint.statement.span, message, { related });
  });
}
