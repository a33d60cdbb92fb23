// Reduces `left -> right.` to a core constraint.
import type { Span } from '../syntax/source';
import type { Atom, Comparison, Implication, Literal, Term } from '../syntax/tree';
import { termsOf, variableNames, variablesOf } from '../syntax/walk';
import { type Dependency, type Implied, predicateKey } from './program';
import type { Report } from './report';
import { valueOfTerm } from './value';

export function isNull(term: Term): boolean {
  return term.kind === 'symbol' && term.name === 'null';
}

/** What may stand in a column of a constraint's atom or of a pattern. */
export function isSimpleTerm(term: Term): boolean {
  return term.kind === 'variable' || term.kind === 'anonymous' || valueOfTerm(term) !== undefined;
}

/** Undefined, with a diagnostic, if the statement is no integrity constraint. */
export function reduceImplication(statement: Implication, report: Report): Implied | undefined {
  const body = statement.left.flatMap((literal) => (literal.kind === 'literal' ? [literal.atom] : []));
  const conditions = statement.left.filter((literal) => literal.kind === 'comparison');
  const head = statement.right.filter((item) => item.kind === 'atom');
  const alternatives = statement.right.filter((item) => item.kind === 'comparison');
  const bound = new Set(variableNames(body));
  const isUnknown = (term: Term): boolean =>
    term.kind === 'anonymous' || (term.kind === 'variable' && !bound.has(term.name));
  const unknowns = head.flatMap((atom) => atom.args.filter(isUnknown));

  const before = report.diagnostics.length;
  const refuse = (span: Span, message: string): void => report.error('invalid-constraint', span, message);
  for (const literal of statement.left) {
    const problem = problemOnTheLeft(literal);
    if (problem) refuse(literal.span, problem);
  }
  if (body.length === 0) refuse(statement.span, 'An integrity constraint needs an atom on its left.');
  for (const atom of [...body, ...head]) {
    if (atom.strong)
      refuse(atom.span, 'An integrity constraint is about rows, so it cannot use strong negation.');
    for (const term of atom.args.filter((argument) => !isSimpleTerm(argument)))
      refuse(term.span, 'In an integrity constraint, an argument is a variable, _ or a constant.');
  }
  for (const term of termsOf([...conditions, ...alternatives])) {
    if (isUnknown(term)) {
      const name = term.kind === 'variable' ? term.name : '_';
      report.error(
        'unsafe-variable',
        term.span,
        `${name} is unsafe: it is in no atom on the left of the arrow.`,
      );
    } else if (!isSimpleTerm(term) && term.kind !== 'arithmetic' && term.kind !== 'minus') {
      refuse(term.span, 'An integrity constraint compares only values and arithmetic on them.');
    }
  }
  if (unknowns[0] && statement.right.length > 1) {
    refuse(unknowns[0].span, 'An atom with an unknown column must stand alone on the right of the arrow.');
  } else {
    const names = variablesOf(unknowns);
    const repeated = names.find(({ name }, index) => names.findIndex((other) => other.name === name) < index);
    if (repeated)
      refuse(repeated.span, `${repeated.name} is not on the left, so it may stand in only one column.`);
  }
  if (report.diagnostics.length > before) return undefined;

  const blank = (term: Term): Term => (isUnknown(term) ? { kind: 'anonymous', span: term.span } : term);
  return {
    kind: head.length === 0 ? 'denial' : unknowns.length > 0 ? 'ric' : 'uic',
    body,
    conditions,
    exempting: exemptingVariables(statement, [...conditions, ...alternatives]).filter((name) =>
      bound.has(name),
    ),
    head: head.map((atom) => ({ ...atom, args: atom.args.map(blank) })),
    alternatives,
  };
}

function problemOnTheLeft(literal: Literal): string | undefined {
  if (literal.kind === 'comparison') return undefined;
  if (literal.kind !== 'literal')
    return 'An integrity constraint holds only atoms and comparisons. Define a predicate by a rule, and use that.';
  if (literal.modality)
    return `An integrity constraint cannot use #${literal.modality}, which depends on the repairs.`;
  if (literal.negated)
    return 'An integrity constraint has no "not". Write the atom on the right of the arrow.';
  return undefined;
}

/** Those that occur twice, unless the constraint itself compares them with null. */
function exemptingVariables(statement: Implication, comparisons: readonly Comparison[]): string[] {
  const comparedWithNull = new Set(
    comparisons.flatMap(({ left, right }) =>
      isNull(left) ? variableNames(right) : isNull(right) ? variableNames(left) : [],
    ),
  );
  const counts = new Map<string, number>();
  for (const { name } of variablesOf(statement)) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts]
    .filter(([name, count]) => count > 1 && !comparedWithNull.has(name))
    .map(([name]) => name);
}

/** The functional dependency that a denial states, if it says just that. */
export function asDependency({ kind, body, conditions, alternatives }: Implied): Dependency | undefined {
  const [first, second] = body;
  const [test, ...others] = [...conditions, ...alternatives];
  if (kind !== 'denial' || !first || !second || body.length > 2 || !test || others.length > 0)
    return undefined;
  if (predicateKey(first) !== predicateKey(second)) return undefined;
  const wanted = (alternatives.length === 1) !== test.negated ? '=' : '!=';
  if (test.operator !== wanted || test.left.kind !== 'variable' || test.right.kind !== 'variable')
    return undefined;

  const compared = [test.left.name, test.right.name];
  const determinant: number[] = [];
  const seen = new Set<string>();
  let dependent: number | undefined;
  for (let column = 0; column < first.args.length; column++) {
    const terms = [first.args[column]!, second.args[column]!];
    if (terms.some((term) => term.kind !== 'variable' && term.kind !== 'anonymous')) return undefined;
    const names = variableNames(terms);
    if (names.some((name) => seen.has(name))) return undefined;
    for (const name of names) seen.add(name);
    const comparedHere = names.filter((name) => compared.includes(name)).length;
    if (comparedHere === 1) return undefined;
    if (comparedHere === 2) dependent = column;
    else if (names.length === 1 && terms.every((term) => term.kind === 'variable')) determinant.push(column);
  }
  if (dependent === undefined || determinant.length === 0) return undefined;
  return { kind: 'dependency', table: predicateKey(first), determinant, dependent };
}

export function atomsOfImplied({ body, head }: Implied): Atom[] {
  return [...body, ...head];
}
