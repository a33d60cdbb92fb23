// Keeps recursion to the part that a query's constants reach, as magic sets do. Bindings pass through tables
// alone and ignore conflicts, so what is demanded is the same for every repair.
import { predicateKey } from '../../analysis/program';
import { ruleGraph } from '../../analysis/rule-graph';
import { isNumeral, valueOfTerm } from '../../analysis/value';
import { positive, rule } from '../../syntax/build';
import type { Atom, Rule, Term } from '../../syntax/tree';
import { atomsOf, headAtoms, variableNames } from '../../syntax/walk';
import { GroundRules } from './ground-rules';
import { Grounder } from './grounder';
import { RuleBook } from './rule-book';
import { type Demand, isArithmetic, sqlBody } from './sql-rules';

/** For each derived predicate, the columns that every call binds. */
type Bindings = Map<string, readonly number[]>;

const isPlain = (term: Term): boolean => !isArithmetic(term);

/** A number meets text as it is written, which a table of demands would lose. */
function isPortable(term: Term): boolean {
  const value = valueOfTerm(term);
  return value !== undefined && (!isNumeral(value) || (term.kind === 'number' && term.text === value.digits));
}

/** The rule's table atoms that its bound head columns or a constant lead to, and the variables then bound. */
function passing(
  source: Rule,
  bindings: Bindings,
  tables: readonly string[],
): { atoms: Atom[]; bound: Set<string> } {
  const [head] = source.head as [Atom];
  const bound = new Set(variableNames(bindings.get(predicateKey(head))!.map((column) => head.args[column]!)));
  const candidates = sqlBody(source.body).positive.filter(
    (atom) => tables.includes(predicateKey(atom)) && atom.args.every(isPlain),
  );
  const atoms: Atom[] = [];
  const isReached = (atom: Atom): boolean =>
    !atoms.includes(atom) &&
    atom.args.some((arg) => (arg.kind === 'variable' ? bound.has(arg.name) : isPortable(arg)));
  for (let next = candidates.find(isReached); next; next = candidates.find(isReached)) {
    atoms.push(next);
    for (const name of variableNames(next)) bound.add(name);
  }
  return { atoms, bound };
}

function bindingsOf(
  book: RuleBook,
  rules: readonly Rule[],
  roots: readonly string[],
  tables: readonly string[],
): Bindings {
  const bindings: Bindings = new Map(
    rules.flatMap(headAtoms).map((head) => [predicateKey(head), [...head.args.keys()]]),
  );
  let changed = false;
  const narrow = (atom: Atom, isBound: (term: Term) => boolean): void => {
    const columns = bindings.get(predicateKey(atom)) ?? [];
    const kept = columns.filter((column) => isBound(atom.args[column]!));
    if (kept.length === columns.length) return;
    bindings.set(predicateKey(atom), kept);
    changed = true;
  };
  const isHard = (source: Rule): boolean => book.isHard(predicateKey(headAtoms(source)[0]!));
  for (const key of [...roots, ...[...book.modals.values()].map(({ goal }) => predicateKey(goal))]) {
    if (bindings.has(key)) bindings.set(key, []);
  }
  for (const atom of atomsOf(rules.filter(isHard))) narrow(atom, () => false);
  const easy = rules.filter((source) => !isHard(source));
  for (const { head } of easy) narrow(head[0]!, isPlain);
  do {
    changed = false;
    for (const source of easy.filter(({ body }) => body.length > 0)) {
      const { bound } = passing(source, bindings, tables);
      for (const atom of atomsOf(source.body))
        narrow(atom, (term) => (term.kind === 'variable' ? bound.has(term.name) : isPortable(term)));
    }
  } while (changed);
  return bindings;
}

/** Empty unless some recursive predicate is only ever called with a bound column. */
export async function demandsOn(
  grounder: Grounder,
  roots: readonly string[],
  tables: readonly string[],
): Promise<Map<string, Demand>> {
  const { book, store } = grounder;
  const rules = book.rulesBelow(roots, true);
  const { recursive, components } = ruleGraph(rules);
  if (recursive.size === 0) return new Map();
  const bindings = bindingsOf(book, rules, roots, tables);
  const isBound = (key: string): boolean => Boolean(bindings.get(key)?.length);
  if (![...recursive].some((index) => components[index]!.some(isBound))) return new Map();

  const demandBook = new RuleBook([]);
  const demanded = new Map<string, Atom>();
  const demandFor = (atom: Atom): Atom => {
    const key = predicateKey(atom);
    const args = bindings.get(key)!.map((column) => atom.args[column]!);
    if (!demanded.has(key)) demanded.set(key, demandBook.freshAtom(args));
    return { ...demanded.get(key)!, args };
  };
  for (const source of rules) {
    for (const call of atomsOf(source.body).filter((atom) => isBound(predicateKey(atom)))) {
      const [head] = source.head as [Atom];
      const body = [
        ...(isBound(predicateKey(head)) ? [demandFor(head)] : []),
        ...passing(source, bindings, tables).atoms,
      ];
      demandBook.add({ ...rule([demandFor(call)], body.map(positive)), span: source.span });
    }
  }
  const possible = new Map(tables.map((key) => [key, { ...grounder.table(key), doubtful: false }]));
  const evaluator = new Grounder(store, demandBook, possible, new GroundRules(0));
  const demands = new Map<string, Demand>();
  for (const [key, atom] of demanded)
    demands.set(key, { columns: bindings.get(key)!, relation: await evaluator.relation(atom) });
  // Decimals have several spellings as text, so they might be equal in one join and not in the next.
  const isExact = [...demands.values()].every(({ relation }) =>
    relation.types.every(({ kind }) => kind !== 'decimal' && kind !== 'mixed'),
  );
  return isExact ? demands : new Map();
}
