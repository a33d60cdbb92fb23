// Past these, the engine refuses at once rather than fill the memory. docs/limits.md lists them.
import { UserError } from '../syntax/diagnostic';
import type { Span } from '../syntax/source';

export const MAX_DERIVED_ROWS = 100_000_000;
/** Pairs of rows that are only tested, as in `a(X), b(Y), X < Y`, need not all be kept. */
export const MAX_TESTED_PAIRS = 10_000_000_000;
export const MAX_GROUND_INSTANCES = 10_000_000;
export const MAX_ARITHMETIC_ROUNDS = 1000;

export function tooMany(what: string, limit: number, advice: string, span: Span): UserError {
  return new UserError(
    'limit',
    `This makes more than ${limit.toLocaleString('en')} ${what}. ${advice}`,
    span,
  );
}
