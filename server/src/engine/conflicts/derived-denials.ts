// Denials on predicates that rules define, which are repaired by deleting the rows that they derive from.
import { type Implied, predicateKey, type Program } from '../../analysis/program';
import { columnNames } from '../../data/sql';
import { positive, rule, variable } from '../../syntax/build';
import type { Atom, Literal } from '../../syntax/tree';
import { variableNames } from '../../syntax/walk';
import { Derivations } from '../grounding/derivations';
import { GroundRules } from '../grounding/ground-rules';
import { Grounder } from '../grounding/grounder';
import { RuleBook, withBlanksNamed } from '../grounding/rule-book';
import { sqlBody } from '../grounding/sql-rules';
import { connectedGroups } from '../grouping';
import { Conjunction } from '../sql/conjunction';
import { atomOf, type Relation } from '../sql/relation';
import type { Store } from '../sql/store';
import type { Tuning } from '../tuning';
import type { Circuit, Clause } from './conflicts';
import type { Numbered } from './scopes';
import { type Rows, violationTests } from './violations';

/** Defines a predicate with a row for each violation. */
export function defineViolations(book: RuleBook, denial: Implied): Atom {
  const body = [...denial.body.map(positive), ...violationTests(denial)];
  return book.define(variableNames(body).map(variable), body, denial.body[0]!.span);
}

/** For each table, a SELECT of the `rid`s that some violation derives from. */
export async function supportOfDenial(
  store: Store,
  program: Program,
  denial: Implied,
  tables: ReadonlyMap<string, Rows>,
): Promise<Map<string, string>> {
  const book = new RuleBook(program.rules);
  const violation = defineViolations(book, denial);
  // Rules that run backwards: what a used row is derived from is used too.
  const used = new Map<string, Atom>();
  const usedAtom = (atom: Atom): Atom => {
    const key = predicateKey(atom);
    if (!used.has(key)) used.set(key, book.freshAtom(columnNames(atom.args.length).map(variable)));
    return { ...used.get(key)!, args: atom.args };
  };
  for (const source of book.rulesBelow([predicateKey(violation)])) {
    const [head] = source.head as [Atom];
    const body = withBlanksNamed(source.body);
    const wanted: Literal[] =
      predicateKey(head) === predicateKey(violation) ? [] : [positive(usedAtom(head))];
    for (const atom of sqlBody(body).positive) {
      book.add({ ...rule([usedAtom(atom)], [...wanted, ...body]), span: source.span });
    }
  }
  const asSure = new Map([...tables].map(([key, rows]) => [key, { ...rows, doubtful: false }]));
  const grounder = new Grounder(store, book, asSure, new GroundRules(0));
  const support = new Map<string, string>();
  for (const [key, rows] of tables) {
    const atom = used.get(key);
    if (!atom) continue;
    const atoms = [rows, await grounder.relation(atom)].map((relation) => ({ args: atom.args, relation }));
    support.set(key, new Conjunction(store.dialect, atoms).select(['t0.rid']));
  }
  return support;
}

/** A clause for each least set of rows that derives a violation, or a circuit where they are too many. */
export async function groundDenial(
  store: Store,
  program: Program,
  { item: denial, source }: Numbered<Implied>,
  doubtful: { readonly tables: ReadonlyMap<string, Relation>; readonly rowCount: number },
  tuning: Tuning,
): Promise<{ clauses: Clause[]; circuits: Circuit[] }> {
  const book = new RuleBook(program.rules);
  const ground = new GroundRules(doubtful.rowCount);
  const relation = await new Grounder(store, book, doubtful.tables, ground).relation(
    defineViolations(book, denial),
  );
  const [violations = []] = await store.integers(
    `SELECT DISTINCT ${atomOf('t', relation)} AS atom FROM ${relation.from} AS t ORDER BY atom`,
  );
  const derivations = new Derivations(ground, tuning);
  const clauses = new Map<string, Clause>();
  const unlisted: number[] = [];
  for (const violation of violations) {
    const supports = violation === 0 ? [[]] : derivations.of(violation);
    if (!supports) unlisted.push(violation);
    for (const absent of supports ?? []) clauses.set(absent.join(), { source, absent, present: [] });
  }
  const derived = [...ground.cone(unlisted)].filter((atom) => !ground.isRow(atom));
  const isViolation = new Set(unlisted);
  const circuits = connectedGroups(derived, (atom) => [atom, ...ground.bodiesOf(atom)!.flat()]).map(
    (atoms) => ({
      source,
      rules: atoms.flatMap((head) => [
        ...(isViolation.has(head) ? [{ head: 0, rows: [], derived: [head] }] : []),
        ...ground.bodiesOf(head)!.map((body) => ({
          head,
          rows: body.filter((atom) => ground.isRow(atom)),
          derived: body.filter((atom) => !ground.isRow(atom)),
        })),
      ]),
    }),
  );
  return { clauses: [...clauses.values()], circuits };
}
