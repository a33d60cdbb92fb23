// Spells out the cycles of a rule graph.
import type { Diagnostic } from '../syntax/diagnostic';
import { nameOfKey } from './constraint-graph';
import { groupBy, shortestPath } from './digraph';
import { isInCycle, type RuleEdge, type RuleGraph } from './rule-graph';

export const MAX_STEPS_SHOWN = 12;

/** How many edges the searches of one analysis may look at, so that one huge cycle cannot stall the editor. */
const SEARCH_BUDGET = 20_000;

export interface SpelledCycle {
  /** `p → not q → p`, read as "p depends on not q, which depends on p". */
  readonly text: string;
  readonly related: NonNullable<Diagnostic['related']>;
  readonly negations: number;
}

export class CycleFinder {
  readonly edgesInCycles: readonly RuleEdge[];
  private readonly outgoing: Map<string, RuleEdge[]>;
  private readonly oddByComponent = new Map<number, boolean>();
  private budget = SEARCH_BUDGET;

  constructor(private readonly graph: RuleGraph) {
    this.edgesInCycles = graph.stratified ? [] : graph.edges.filter((edge) => isInCycle(graph, edge));
    this.outgoing = groupBy(this.edgesInCycles, (edge) => edge.from);
  }

  /** A shortest cycle through the edge; undefined once the budget is spent. */
  through(edge: RuleEdge): SpelledCycle | undefined {
    if (this.budget <= 0) return undefined;
    const back = shortestPath(edge.to, edge.from, (node) => {
      const edges = this.outgoing.get(node) ?? [];
      this.budget -= edges.length;
      return edges;
    })!;
    const steps = [edge, ...back.reverse()];
    const shown = steps.slice(0, MAX_STEPS_SHOWN);
    const ending = steps.length > shown.length ? ` → … → ${nameOfKey(edge.to)}` : '';
    return {
      text: [nameOfKey(edge.to), ...shown.map(spellStep)].join(' → ') + ending,
      related: shown.map((step) => ({
        span: step.literal.span,
        message: `${nameOfKey(step.to)} depends on ${spellStep(step)}.`,
      })),
      negations: steps.filter((step) => step.kind === 'negative').length,
    };
  }

  /** Whether any cycle among the predicates that are recursive with this one has an odd number of negations. */
  hasOddCycle(node: string): boolean {
    const component = this.graph.componentOf.get(node)!;
    const odd = this.oddByComponent.get(component) ?? this.findsParityClash(node);
    this.oddByComponent.set(component, odd);
    return odd;
  }

  private findsParityClash(start: string): boolean {
    const parities = new Map([[start, false]]);
    for (const [node, parity] of parities) {
      for (const { to, kind } of this.outgoing.get(node) ?? []) {
        const next = parity !== (kind === 'negative');
        if (!parities.has(to)) parities.set(to, next);
        else if (parities.get(to) !== next) return true;
      }
    }
    return false;
  }
}

function spellStep({ from, literal }: RuleEdge): string {
  return `${literal.negated ? 'not ' : ''}${literal.modality ? `#${literal.modality} ` : ''}${nameOfKey(from)}`;
}
