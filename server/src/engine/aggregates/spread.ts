// What an aggregate can come to over the repairs. Every aggregate is a sum or a minimum of integers here: a count
// is a sum of ones, decimals are scaled, and a maximum is the minimum of ranks in reverse.
import { branches, type Condition } from '../decide/conditions';
import type { Budget } from '../decide/verdicts';
import { connectedGroups } from '../grouping';

export type Operation = 'sum' | 'min';

export interface Spread {
  /** Whether some repair has no contribution. */
  readonly mayBeEmpty: boolean;
  /** Over the repairs that have one; absent if none has. */
  readonly range?: { readonly least: bigint; readonly greatest: bigint };
}

export const NOTHING: Spread = { mayBeEmpty: true };

const MAX_DEPTH = 200;

const lesser = (left: bigint, right: bigint): bigint => (left < right ? left : right);
const greater = (left: bigint, right: bigint): bigint => (left > right ? left : right);

export function exactly(value: bigint): Spread {
  return { mayBeEmpty: false, range: { least: value, greatest: value } };
}

/** Over the repairs of one and those of the other. */
export function either(left: Spread, right: Spread): Spread {
  const range =
    left.range && right.range
      ? {
          least: lesser(left.range.least, right.range.least),
          greatest: greater(left.range.greatest, right.range.greatest),
        }
      : (left.range ?? right.range);
  return { mayBeEmpty: left.mayBeEmpty || right.mayBeEmpty, range };
}

/** Of two sets of contributions that share no piece. */
export function together(operation: Operation, left: Spread, right: Spread): Spread {
  const apply = operation === 'sum' ? (first: bigint, second: bigint) => first + second : lesser;
  const both = left.range &&
    right.range && {
      least: apply(left.range.least, right.range.least),
      greatest: apply(left.range.greatest, right.range.greatest),
    };
  const ranges = [both, right.mayBeEmpty ? left.range : undefined, left.mayBeEmpty ? right.range : undefined];
  const mayBeEmpty = left.mayBeEmpty && right.mayBeEmpty;
  return ranges.map((range): Spread => ({ mayBeEmpty, range })).reduce(either);
}

/** One way for a contribution to be made. It counts once, however many of its ways hold. */
export interface Way extends Condition {
  readonly contribution: number;
  readonly value: bigint;
}

/** Undefined if the budget runs out. */
export function spreadByCases(
  operation: Operation,
  ways: readonly Way[],
  budget: Budget,
  depth = 0,
): Spread | undefined {
  if (!budget.take(ways.length) || depth > MAX_DEPTH) return undefined;
  const made = new Map(
    ways.filter(({ choices }) => choices.length === 0).map((way) => [way.contribution, way.value]),
  );
  let total = NOTHING;
  for (const value of made.values()) total = together(operation, total, exactly(value));
  const open = ways.filter(({ contribution }) => !made.has(contribution));
  for (const group of connectedGroups(open, (way) => [
    -1 - way.contribution,
    ...way.choices.map(({ piece }) => piece),
  ])) {
    const cases = branches(group, budget);
    if (!cases) return undefined;
    let spread: Spread = { mayBeEmpty: false };
    for (const own of cases.byOutcome) {
      const inCase = spreadByCases(operation, [...own, ...cases.common], budget, depth + 1);
      if (!inCase) return undefined;
      spread = either(spread, inCase);
    }
    total = together(operation, total, spread);
  }
  return total;
}
