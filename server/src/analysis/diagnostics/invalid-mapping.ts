import type { Span } from '../../syntax/source';
import { atomsOf } from '../../syntax/walk';
import { nameOfKey, sidesOf } from '../constraint-graph';
import { groupBy, reachable } from '../digraph';
import { predicateKey, type Program } from '../program';
import { relatedTo, type Report } from '../report';
import { isInCycle, relevantPredicates, type RuleEdge, type RuleGraph, ruleGraph } from '../rule-graph';
import { allRules } from '../strata';
import type { Subject } from './subject';

/** The rules of an integrated table run once, before any repair, and must have one result. */
export function invalidMapping({ program }: Subject, report: Report): void {
  const integrated = [...program.tables.values()].filter((table) => table.mapping.length > 0);
  if (integrated.length === 0) return;
  const graph = ruleGraph(allRules(program));
  const incoming = groupBy(graph.edges, (edge) => edge.to);
  const constrained = constrainedTables(program);
  const guessed = program.rules.filter((rule) => rule.choice || rule.head.length > 1);
  const reported = new Set<Span>();
  const refuse = (span: Span, message: string, cause?: Span): void => {
    if (!reported.has(span))
      report.error('invalid-mapping', span, message, cause && relatedTo(cause, 'The constraint.'));
    reported.add(span);
  };

  for (const table of integrated) {
    // Another integrated table answers for its own rules.
    const readBy = (key: string): RuleEdge[] =>
      key === table.key || !program.tables.has(key) ? (incoming.get(key) ?? []) : [];
    const read = reachable([table.key], (key) => readBy(key).map((edge) => edge.from));
    const start = `The rules that fill the table ${table.name} run once, before any repair, so they cannot`;
    for (const edge of [...read].flatMap(readBy)) {
      const problem = problemOf(edge, graph);
      const constraint = constrained.get(edge.from);
      if (problem) refuse(edge.literal.span, `${start} ${problem}.`);
      else if (constraint && !isInCycle(graph, { from: edge.from, to: table.key }))
        refuse(
          edge.literal.span,
          `${start} read ${nameOfKey(edge.from)}, which a constraint may change.`,
          constraint,
        );
    }
    for (const rule of guessed) {
      if (atomsOf(rule.choice ?? rule.head).some((atom) => read.has(predicateKey(atom))))
        refuse(rule.span, `${start} depend on a ${rule.choice ? 'choice' : 'disjunction'}.`);
    }
  }
}

function problemOf(edge: RuleEdge, graph: RuleGraph): string | undefined {
  if (edge.kind === 'modal') return `depend on #${edge.literal.modality}`;
  return edge.kind === 'negative' && isInCycle(graph, edge) ? 'depend on negation in a cycle' : undefined;
}

/** The place of a constraint on each table, be it through a derived predicate. */
function constrainedTables(program: Program): Map<string, Span> {
  const places = new Map<string, Span>();
  for (const { statement, core } of program.constraints) {
    const named = core.map(sidesOf).flatMap(({ left, right }) => [...left, ...right]);
    const keys = named.every((key) => program.tables.has(key))
      ? named
      : relevantPredicates(program.rules, named);
    for (const key of keys) if (program.tables.has(key) && !places.has(key)) places.set(key, statement.span);
  }
  return places;
}
