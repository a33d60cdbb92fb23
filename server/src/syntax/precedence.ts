import type { ArithmeticOperator } from './tree';

const PRECEDENCE = { '..': 0, '+': 1, '-': 1, '*': 2, '/': 2, '\\': 2 } as const;

/** Higher binds tighter. All operators group from the left. */
export function precedenceOf(operator: ArithmeticOperator | '..'): number {
  return PRECEDENCE[operator];
}
