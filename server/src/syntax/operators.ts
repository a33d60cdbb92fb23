import { integer } from './build';
import type { ArithmeticOperator, Builtin, Comparison, ComparisonOperator, Term } from './tree';

export const OPPOSITES: Readonly<Record<ComparisonOperator, ComparisonOperator>> = {
  '=': '!=',
  '!=': '=',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};

const OPERATORS: Readonly<Record<string, ArithmeticOperator>> = {
  '+': '+',
  '-': '-',
  '*': '*',
  '/': '/',
  '#succ': '+',
  '#prec': '-',
  '#mod': '\\',
};

/** `#succ(X,Y)` as `Y = X + 1`, and so on; undefined for a built-in that has no operator. */
export function asEquation({ name, args, negated, span }: Builtin): Comparison | undefined {
  const operator = OPERATORS[name];
  if (!operator) return undefined;
  const right = args.length === 2 ? integer(1) : args[1]!;
  const value: Term = { kind: 'arithmetic', operator, left: args[0]!, right, span };
  return { kind: 'comparison', negated, operator: '=', left: args.at(-1)!, right: value, span };
}
