// Bodies, with their aggregates.
import { globalVariables } from '../../analysis/safety';
import type { Aggregate, AggregateElement, Guard, Literal, SimpleLiteral } from '../../syntax/tree';
import { variableNames } from '../../syntax/walk';
import { lowerSimpleLiteral } from './builtins';
import { contextOf, inputsOf } from './context';
import { Scope, type Unit } from './scope';
import { applied, clingoVariable, helperName, LARGEST_INTEGER } from './spelling';
import { integerTest, lowerTerm, nameBlanks } from './terms';

export function lowerBody(unit: Unit, literals: readonly Literal[]): Scope {
  const scope = new Scope(unit, literals);
  for (const literal of literals) {
    if (literal.kind === 'aggregate') lowerAggregate(literal, scope);
    else lowerSimpleLiteral(literal, scope);
  }
  return scope;
}

export function lowerCondition(condition: readonly SimpleLiteral[], outer: Scope): Scope {
  const scope = new Scope(outer.unit, condition, outer);
  for (const literal of condition) lowerSimpleLiteral(literal, scope);
  return scope;
}

export function withCondition(text: string, { conditions }: Scope): string {
  return conditions.length === 0 ? text : `${text} : ${conditions.join(', ')}`;
}

/** What stands before and after the braces. */
export function lowerGuards(
  { left, right }: { left?: Guard; right?: Guard },
  scope: Scope,
): [string, string] {
  const term = (guard: Guard): string => lowerTerm(nameBlanks(guard.term, scope), scope);
  return [left ? `${term(left)} ${left.operator} ` : '', right ? ` ${right.operator} ${term(right)}` : ''];
}

function lowerElement({ terms, condition }: AggregateElement, outer: Scope): string {
  const scope = lowerCondition(condition, outer);
  return withCondition(terms.map((term) => lowerTerm(term, scope)).join(','), scope) || ':';
}

function guardsOf({ left, right }: Aggregate): Guard[] {
  return [left, right].filter((guard) => guard !== undefined);
}

/** The rest of the body, as far as it can be grounded once these variables are needed. */
function contextBeside(
  aggregate: Aggregate,
  needed: readonly string[],
  { literals }: Scope,
): Literal[] | undefined {
  const others = literals.filter((literal) => literal !== aggregate);
  return contextOf(needed, others, globalVariables(literals));
}

function lowerAggregate(aggregate: Aggregate, scope: Scope): void {
  const { unit } = scope;
  if (unit.classic && scope.isInteger(aggregate)) {
    // DLV drops the instance if a guard is no integer, even under `not`.
    for (const { term } of guardsOf(aggregate)) {
      if (term.kind !== 'anonymous' && !scope.isInteger(term)) scope.add(integerTest(lowerTerm(term, scope)));
    }
  }
  if (aggregate.function === 'times') return lowerTimes(aggregate, scope);

  let [before, after] = lowerGuards(aggregate, scope);
  if (unit.classic && (aggregate.function === 'min' || aggregate.function === 'max')) {
    // The least or greatest of nothing satisfies no guard in DLV; in clingo it is an infinity.
    const infinity = aggregate.function === 'min' ? '#sup' : '#inf';
    before ||= `${infinity} ${aggregate.function === 'min' ? '>' : '<'} `;
    after ||= ` ${aggregate.function === 'min' ? '<' : '>'} ${infinity}`;
  }
  const elements = aggregate.elements.map((element) => lowerElement(element, scope));
  scope.add(
    `${aggregate.negated ? 'not ' : ''}${before}#${aggregate.function}{${elements.join('; ')}}${after}`,
  );
  if (unit.checked && aggregate.function === 'sum') checkSum(aggregate, elements, scope);
}

/** An assigned sum wraps. One that is only compared is cut off at the extremes, so one more element shifts it. */
function checkSum(sum: Aggregate, elements: readonly string[], scope: Scope): void {
  if (!guardsOf(sum).some(({ operator, term }) => operator === '=' && term.kind !== 'number')) return;
  const { unit } = scope;
  const context = lowerBody(unit, contextBeside(sum, inputsOf(sum, globalVariables(scope.literals)), scope)!);
  const shifted = (by: number): string => `#sum{${[`${by},${helperName('shift')}`, ...elements].join('; ')}}`;
  const tests = [`${shifted(-1)} >= ${LARGEST_INTEGER}`];
  if (!unit.classic || unit.hasNegativeNumbers) tests.push(`${shifted(1)} < ${-LARGEST_INTEGER}`);
  for (const test of tests) unit.refuseWhen([...context.conditions, test], 'integer-overflow', sum.span);
}

/** clingo has no `#times`, so helper rules multiply the factors that hold, from the least tuple to the greatest. */
function lowerTimes(aggregate: Aggregate, scope: Scope): void {
  const { unit } = scope;
  const inputs = inputsOf(aggregate, globalVariables(scope.literals));
  const guards = guardsOf(aggregate).map(({ term }) => nameBlanks(term, scope));
  const withGuards = [...new Set([...inputs, ...variableNames(guards)])];
  // Guards that are known beforehand cap the product, which keeps the number of its values small.
  const capped = contextBeside(aggregate, withGuards, scope);
  const context = lowerBody(unit, capped ?? contextBeside(aggregate, inputs, scope)!);
  const caps = capped ? guards.map((term) => lowerTerm(term, context)) : [];
  const key = (capped ? withGuards : inputs).map(clingoVariable);

  const serial = unit.nextSerial();
  const helper = (role: string, ...args: string[]): string =>
    applied(helperName(role, serial), [...key, ...args]);
  const rule = (head: string, ...body: string[]): void => {
    unit.support.push(body.length === 0 ? `${head}.` : `${head} :- ${body.join(', ')}.`);
  };
  rule(helper('wanted'), ...context.conditions);
  for (const { terms, condition } of aggregate.elements) {
    const inner = lowerCondition(condition, scope);
    const [factor, ...rest] = terms.map((term) => lowerTerm(term, inner));
    if (factor === undefined) continue;
    const tuple = `(${factor},${applied('rest', rest)})`;
    rule(
      helper('factor', tuple),
      helper('wanted'),
      ...inner.conditions,
      `${factor} != 1`,
      integerTest(factor),
    );
  }
  const following = `N' = #min{U' : ${helper('factor', "U'")}, U' > T'}`;
  rule(helper('next', "T'", "N'"), helper('wanted'), "T' = #inf", following);
  rule(helper('next', "T'", "N'"), helper('factor', "T'"), following);
  rule(helper('upto', '#inf', '1'), helper('wanted'));
  const product = unit.call('product', 'product', ["P'", "F'", ...caps]);
  rule(helper('upto', "(F',R')", product), helper('upto', "T'", "P'"), helper('next', "T'", "(F',R')"));
  rule(helper('times', "P'"), helper('upto', "T'", "P'"), helper('next', "T'", '#sup'));
  if (unit.checked && !capped) {
    unit.refuseWhen([helper('times', "P'"), "P' = (#inf;#sup)"], 'integer-overflow', aggregate.span);
  }

  const value = helperName('P', serial);
  const [before, after] = lowerGuards(aggregate, scope);
  const tests = [before && before + value, after && value + after].filter(Boolean);
  scope.add(helper('times', value), ...(aggregate.negated ? [`#count{1 : ${tests.join(', ')}} = 0`] : tests));
}
