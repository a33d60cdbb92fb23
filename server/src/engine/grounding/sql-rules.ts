// Which rules SQL can ground, and their instances as SELECTs.
import { valueOfTerm } from '../../analysis/value';
import { asEquation } from '../../syntax/operators';
import type { Atom, Builtin, Literal, Rule, Term } from '../../syntax/tree';
import { termsOf } from '../../syntax/walk';
import { Conjunction, type Test } from '../sql/conjunction';
import type { Typed } from '../sql/expressions';
import { filtered, type Relation } from '../sql/relation';
import type { Dialect } from '../sql/store';

/** Undefined if SQL has no counterpart. */
function testsOfBuiltin(builtin: Builtin): Test[] | undefined {
  if (builtin.name === '#like') return [builtin];
  const equations = [asEquation(builtin)];
  if (builtin.name === '#succ') {
    // Either argument may be the one that is known.
    if (builtin.args.some(({ kind }) => kind === 'anonymous')) return undefined;
    equations.push(asEquation({ ...builtin, name: '#prec', args: builtin.args.toReversed() }));
  }
  return equations.every((equation) => equation !== undefined) ? equations : undefined;
}

export function isArithmetic({ kind }: Term): boolean {
  return kind === 'arithmetic' || kind === 'minus';
}

function isSqlTerm(term: Term): boolean {
  return (
    ['variable', 'anonymous', 'arithmetic', 'minus'].includes(term.kind) || valueOfTerm(term) !== undefined
  );
}

export function isSqlLiteral(literal: Literal): boolean {
  if (literal.kind === 'aggregate' || !termsOf(literal).every(isSqlTerm)) return false;
  return literal.kind !== 'builtin' || testsOfBuiltin(literal) !== undefined;
}

export function isSqlRule(rule: Rule): boolean {
  return rule.head.length === 1 && termsOf(rule.head).every(isSqlTerm) && rule.body.every(isSqlLiteral);
}

export interface SqlBody {
  readonly positive: readonly Atom[];
  readonly negative: readonly Atom[];
  readonly tests: readonly Test[];
}

export function sqlBody(body: readonly Literal[]): SqlBody {
  const atoms = (negated: boolean): Atom[] =>
    body.flatMap((literal) =>
      literal.kind === 'literal' && literal.negated === negated ? [literal.atom] : [],
    );
  const tests = body.flatMap((literal) =>
    literal.kind === 'comparison' ? [literal] : literal.kind === 'builtin' ? testsOfBuiltin(literal)! : [],
  );
  return { positive: atoms(false), negative: atoms(true), tests };
}

/**
 * `sure` instances hold in every repair, and `possible` ones are not known to fail in all. `ground` ones are the
 * possible ones with their literals; for those, a negated atom of a doubtful relation must have no `_`.
 */
export type Reading = 'sure' | 'possible' | 'ground';

export interface Instances {
  readonly conjunction: Conjunction;
  readonly head: readonly Typed[];
  /** Of `ground` instances; each is 0 where it is sure. */
  readonly literals: readonly string[];
}

/** Only the rows of a predicate whose values in these columns are in the relation will ever be read. */
export interface Demand {
  readonly columns: readonly number[];
  readonly relation: Relation;
}

export function instancesOf(
  dialect: Dialect,
  rule: Rule,
  relationOf: (atom: Atom) => Relation,
  reading: Reading,
  demand?: Demand,
): Instances {
  const { positive, negative, tests } = sqlBody(rule.body);
  const joined = positive.map((atom) => ({ args: atom.args, relation: relationOf(atom) }));
  const conjunction = new Conjunction(dialect, joined, tests);
  const literals = joined.flatMap(({ relation }, index) =>
    relation.doubtful ? [`${conjunction.aliases[index]}.atom`] : [],
  );
  if (demand)
    conjunction.within(
      demand.columns.map((column) => rule.head[0]!.args[column]!),
      demand.relation,
    );
  if (reading === 'sure') for (const literal of literals) conjunction.where(`${literal} = 0`);
  for (const atom of negative) {
    const relation = relationOf(atom);
    if (reading === 'sure' || !relation.doubtful) {
      conjunction.without(atom.args, relation);
    } else if (reading === 'possible') {
      conjunction.without(atom.args, filtered(relation, ['atom = 0']));
    } else {
      const alias = conjunction.lookUp(atom.args, relation);
      conjunction.where(`coalesce(${alias}.atom, 1) <> 0`);
      literals.push(`-coalesce(${alias}.atom, 0)`);
    }
  }
  return { conjunction, head: rule.head[0]!.args.map((term) => conjunction.value(term)), literals };
}
