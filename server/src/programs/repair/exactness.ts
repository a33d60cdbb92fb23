// Where a repair program's answer sets may not be the repairs. Only references cause that: the rules test them
// with negation, and insert rows with nulls for them.
import { constraintGraph, ricCycleOf, spellRicCycle } from '../../analysis/constraint-graph';
import { blockedColumns, notNullColumn } from '../../analysis/describe';
import { isNull } from '../../analysis/implications';
import { type Implied, type IntegrityConstraint, predicateKey } from '../../analysis/program';
import { termsOf } from '../../syntax/walk';
import type { Caveat } from './generated';
import type { Scope } from './scope';

export function caveatsOf(scope: Scope): Caveat[] {
  return [...cycleCaveats(scope), ...nullCaveats(scope)];
}

function cycleCaveats({ constraints, preferences }: Scope): Caveat[] {
  // A preference ties two tables as the constraint `lower -> higher` would.
  const ties = preferences.map(({ higher, lower, span }): IntegrityConstraint => ({
    statement: { kind: 'implication', left: [], right: [], span },
    core: [{ kind: 'uic', body: [lower], head: [higher], conditions: [], alternatives: [], exempting: [] }],
  }));
  const graph = constraintGraph({ constraints: [...constraints, ...ties] });
  return constraints.flatMap((constraint) => {
    const cycle = ricCycleOf(graph, constraint);
    if (!cycle) return [];
    const kind = cycle.some((edge) => ties.includes(edge.constraint))
      ? 'cycle with a preference'
      : 'RIC-cycle';
    const reason = `This reference is in a ${kind} (${spellRicCycle(cycle)}), so some answer sets may be no repairs.`;
    return [{ reason, span: constraint.statement.span }];
  });
}

function nullCaveats({ program, constraints }: Scope): Caveat[] {
  const padded = new Set(
    constraints
      .flatMap(({ core }) => core)
      .flatMap((core) => (core.kind === 'ric' && blockedColumns(program, core).length === 0 ? core.head : []))
      .map(predicateKey),
  );
  const tellsNullsApart = (implied: Implied): boolean =>
    !notNullColumn(implied) &&
    [...implied.body, ...implied.head].some((row) => padded.has(predicateKey(row))) &&
    termsOf([...implied.body, ...implied.conditions, ...implied.head, ...implied.alternatives]).some(isNull);
  const reason =
    'This constraint mentions null in a table where references insert nulls, so the answer sets may differ from the repairs.';
  return constraints
    .filter(({ core }) => core.some((each) => each.kind !== 'dependency' && tellsNullsApart(each)))
    .map(({ statement }) => ({ reason, span: statement.span }));
}
