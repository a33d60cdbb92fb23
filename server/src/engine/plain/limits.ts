// How much memory and extra time the solver gets for a plain program.
import type { Lowering } from '../../programs/clingo/lower';
import type { LogicProgram } from '../../programs/clingo/scope';
import { endlessRule } from '../../programs/magic/endless';
import { UserError } from '../../syntax/diagnostic';

/** Filling the solver's whole memory takes half a minute, which is long to wait for news of a likely mistake. */
const UNBOUNDED_RECURSION_BYTES = 512 << 20;

export function memoryFor({ rules, maxint }: LogicProgram): number | undefined {
  return maxint === undefined && endlessRule(rules) ? UNBOUNDED_RECURSION_BYTES : undefined;
}

/** Gives a failure of the solver the place in the program that is likely to have caused it. */
export function located(error: unknown, lowering: Lowering, { rules, maxint }: LogicProgram): unknown {
  if (!(error instanceof UserError) || error.code !== 'solver-memory') return lowering.locate(error);
  const rule = endlessRule(rules);
  const advice =
    rule && maxint === undefined
      ? ' Bound this recursion, or set #maxint, which also raises the memory limit.'
      : '';
  return new UserError(error.code, error.message + advice, rule?.span);
}

/** `AbortSignal.timeout` would not do: inside `AbortSignal.any`, Node 20 may collect it before it fires. */
export async function within<Result>(
  milliseconds: number,
  outer: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result | undefined> {
  const clock = new AbortController();
  const timer = setTimeout(() => clock.abort(), milliseconds);
  const signal = outer ? AbortSignal.any([outer, clock.signal]) : clock.signal;
  try {
    return await work(signal);
  } catch (error) {
    // The work is a bonus, so neither running out of time nor another limit fails the run.
    if (signal.aborted || error instanceof UserError) return undefined;
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
