// Decides whether every repair satisfies one of some conditions, by cases on the outcomes of their pieces.
import { append, connectedGroups } from '../grouping';
import { coverAll } from '../pieces/outcome-set';
import { branches, type Choice, type Condition } from './conditions';
import type { Budget } from './verdicts';

const MAX_DEPTH = 200;

const isUnconditional = ({ choices }: Condition): boolean => choices.length === 0;

/** Undefined if the budget runs out. */
export function alwaysHolds(
  conditions: readonly Condition[],
  budget: Budget,
  depth = 0,
): boolean | undefined {
  if (conditions.some(isUnconditional)) return true;
  if (conditions.length <= 1) return false;
  const unavoidable = withoutAvoidable(conditions, budget);
  if (budget.spent || depth > MAX_DEPTH) return undefined;
  let unknown = false;
  // Independent groups can all be made to fail at once, unless one of them never does.
  for (const group of connectedGroups(unavoidable, ({ choices }) => choices.map(({ piece }) => piece))) {
    const holds = holdsInEachCase(group, budget, depth);
    if (holds) return true;
    unknown ||= holds === undefined;
  }
  return unknown ? undefined : false;
}

function holdsInEachCase(
  conditions: readonly Condition[],
  budget: Budget,
  depth: number,
): boolean | undefined {
  const cases = branches(conditions, budget);
  if (!cases) return undefined;
  for (const own of cases.byOutcome) {
    const holds = own.some(isUnconditional) || alwaysHolds([...own, ...cases.common], budget, depth + 1);
    if (!holds) return holds;
  }
  return true;
}

/** If a piece has an outcome that none of its conditions allows, taking it makes them all fail. */
function withoutAvoidable(conditions: readonly Condition[], budget: Budget): readonly Condition[] {
  for (let left = conditions; ;) {
    if (!budget.take(left.length)) return left;
    const byPiece = new Map<number, Choice[]>();
    for (const { choices } of left) for (const choice of choices) append(byPiece, choice.piece, choice);
    const avoidable = new Set<number>();
    for (const [piece, choices] of byPiece) {
      if (
        !coverAll(
          choices.map(({ set }) => set),
          choices[0]!.count,
        )
      )
        avoidable.add(piece);
    }
    if (avoidable.size === 0) return left;
    left = left.filter(({ choices }) => !choices.some(({ piece }) => avoidable.has(piece)));
  }
}
