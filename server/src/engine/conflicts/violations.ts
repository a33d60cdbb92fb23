// The violations of a constraint, as SQL.
import type { Dependency, Implied } from '../../analysis/program';
import { comparison, symbol, variable } from '../../syntax/build';
import type { Atom, Comparison } from '../../syntax/tree';
import { Conjunction } from '../sql/conjunction';
import { filtered, type Relation } from '../sql/relation';
import type { Dialect } from '../sql/store';

/** Rows with a column `rid`, which is null in one that is not stored. */
export type Rows = Pick<Relation, 'from' | 'types'>;

/** What must hold, beside the atoms on the left, for there to be a violation. */
export function violationTests({ conditions, exempting, alternatives }: Implied): Comparison[] {
  return [
    ...conditions,
    ...exempting.map((name) => comparison(variable(name), '!=', symbol('null'))),
    ...alternatives.map((alternative) => ({ ...alternative, negated: !alternative.negated })),
  ];
}

export function violationsOf(
  dialect: Dialect,
  constraint: Implied,
  left: (atom: Atom) => Rows,
  right: (atom: Atom) => Rows,
): Conjunction {
  const atoms = constraint.body.map((atom) => ({ args: atom.args, relation: left(atom) }));
  const violations = new Conjunction(dialect, atoms, violationTests(constraint));
  for (const atom of constraint.head) violations.without(atom.args, right(atom));
  return violations;
}

/** The rows that a dependency compares: it exempts those with a null in the columns that it names. */
export function comparedRows({ determinant, dependent }: Dependency, rows: Rows): string {
  const compared = dependent === 'row' ? determinant : [...determinant, dependent];
  const nullable = compared.filter((column) => rows.types[column]!.nullable);
  return filtered(
    rows,
    nullable.map((column) => `c${column} IS NOT NULL`),
  ).from;
}

/** That a row has null in each of the target's unknown columns. */
export function isPadded(target: Atom): string[] {
  return target.args.flatMap((arg, column) => (arg.kind === 'anonymous' ? [`c${column} IS NULL`] : []));
}

export function determinantOf({ determinant }: Dependency): string[] {
  return determinant.map((column) => `c${column}`);
}

/** The values of the determinant under which rows disagree, each with the number of its rows as `size`. */
export function violatedGroups(dependency: Dependency, rows: Rows): string {
  const columns = determinantOf(dependency);
  const { dependent } = dependency;
  return (
    `SELECT ${[...columns, 'count(*) AS size'].join(', ')} FROM ${comparedRows(dependency, rows)} AS t ` +
    `GROUP BY ${columns.join(', ') || '()'} ` +
    `HAVING ${dependent === 'row' ? 'count(*) > 1' : `min(c${dependent}) <> max(c${dependent})`}`
  );
}

/** The rows, as `t`, that are in one of the groups. */
export function rowsInGroups(dependency: Dependency, rows: Rows, groups: string): string {
  const same = determinantOf(dependency).map((column) => `g.${column} = t.${column}`);
  return `${comparedRows(dependency, rows)} AS t JOIN (${groups}) AS g ON ${same.join(' AND ') || 'TRUE'}`;
}
