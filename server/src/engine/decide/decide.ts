// Decides goals by the cheapest means that will do: key blocks, a search for blocking rows, the listed repairs
// of small pieces, examples, and last the solver's own cautious and brave reasoning.
import { type Derivation, Derivations } from '../grounding/derivations';
import type { RepairSpace } from '../pieces/space';
import type { Run } from '../run';
import type { Tuning } from '../tuning';
import { BlockerSearch } from './by-blockers';
import { decideByExamples } from './by-examples';
import { alwaysHolds } from './by-outcomes';
import { decideBySolver } from './by-solver';
import { KnownOutcomes } from './conditions';
import { type Budget, budgetFor, UNKNOWN, type Verdicts } from './verdicts';

const GOALS_BETWEEN_CHECKS = 256;

/** Each piece must have a repair. With `approximate`, it stops before the solver, and takes polynomial time. */
export async function decide(
  run: Run,
  space: RepairSpace,
  verdicts: Verdicts,
  tuning: Tuning,
  approximate = false,
): Promise<void> {
  const outcomes = new KnownOutcomes(space);
  // What holds in every repair is as good as a fact, which keeps the derivations above it short.
  const spelled = new Derivations(space.ground, tuning, (derivations) => {
    const conditions = derivations.length > 1 && outcomes.conditionsOf(derivations);
    return conditions && alwaysHolds(conditions, budgetFor(conditions.length, tuning)) ? [[]] : derivations;
  });
  const blockers = new BlockerSearch(space);
  const byOutcomes = (index: number, derivations: readonly Derivation[]): void => {
    const conditions = outcomes.conditionsOf(derivations);
    if (!conditions) return;
    verdicts.set('brave', index, conditions.length > 0);
    verdicts.set('cautious', index, alwaysHolds(conditions, budgetFor(conditions.length, tuning)));
  };
  const byBlockers = (index: number, derivations: readonly Derivation[]): void => {
    if (!blockers.applies(derivations)) return;
    const budget = (): Budget => budgetFor(derivations.length, tuning);
    if (verdicts.brave[index] === UNKNOWN)
      verdicts.set('brave', index, blockers.holdsInSome(derivations, budget()));
    if (verdicts.cautious[index] === UNKNOWN)
      verdicts.set('cautious', index, blockers.holdsInAll(derivations, budget()));
  };

  const left = new Map<number, readonly Derivation[]>();
  for (let index = 0; index < verdicts.goals.length; index++) {
    if (index % GOALS_BETWEEN_CHECKS === 0) run.check();
    const derivations = spelled.of(verdicts.goals[index]!);
    if (!derivations) continue;
    byOutcomes(index, derivations);
    if (verdicts.isOpen(index)) byBlockers(index, derivations);
    if (verdicts.isOpen(index)) left.set(index, derivations);
  }
  if (verdicts.complete) return;
  if (!approximate) {
    await outcomes.list(run, left.values(), tuning);
    for (const [index, derivations] of left) {
      if (index % GOALS_BETWEEN_CHECKS === 0) run.check();
      byOutcomes(index, derivations);
    }
  }
  if (verdicts.complete) return;
  if (tuning.searchSteps > 0)
    await decideByExamples(run, space, verdicts, { outcomes, blockers, tuning, approximate });
  if (approximate) return;
  await decideBySolver(run, space, verdicts, tuning);
}
