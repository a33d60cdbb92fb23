// What a call has to read: the rules, tables and constraints that bear on its goals.
import { predicateKey, type Program } from '../../analysis/program';
import { ruleGraph } from '../../analysis/rule-graph';
import type { Atom } from '../../syntax/tree';
import { type Scope, scopesOf, tablesBelow } from '../conflicts/scopes';
import type { RuleBook } from '../grounding/rule-book';
import { defineSelection, type Selection, selectingAtoms } from '../grounding/selection';

export interface Plan {
  readonly book: RuleBook;
  readonly selection: Selection;
  readonly scopes: readonly Scope[];
  readonly tables: readonly string[];
  /** The predicates that it starts from. */
  readonly roots: readonly string[];
}

/** Without goals, every table bears on it. */
export function planFor(program: Program, book: RuleBook, goals?: readonly Atom[]): Plan {
  const selection = defineSelection(program, book);
  const roots = [...(goals ?? []), ...selectingAtoms(selection)].map(predicateKey);
  const read = new Set(goals ? tablesBelow(program, book, roots) : program.tables.keys());
  const scopes = scopesOf(program, book).filter(
    ({ tables, mayFail }) => mayFail || tables.some((key) => read.has(key)),
  );
  return {
    book,
    selection,
    scopes,
    tables: [...new Set([...read, ...scopes.flatMap(({ tables }) => tables)])],
    roots: [...roots, ...scopes.flatMap(({ derived }) => derived)],
  };
}

/** Recursion and the solver's rules need tables of their own, which a read-only server does not offer. */
export function needsLocalTables({ book, roots }: Plan): boolean {
  const isRecursive = ruleGraph(book.rulesBelow(roots, true)).recursive.size > 0;
  return isRecursive || [...book.predicatesBelow(roots, true)].some((key) => book.isHard(key));
}
