import type { Atom, Statement } from '../../syntax/tree';
import { atomsOf } from '../../syntax/walk';
import { groupBy } from '../digraph';
import { isPatternStatement } from '../dialect';
import type { Program } from '../program';

/** What each check looks at. */
export interface Subject {
  readonly program: Program;
  /** With constants substituted, and columns named as the user named them. */
  readonly written: readonly Statement[];
  /** The same statements, in the same order, with every argument in its position. */
  readonly resolved: readonly Statement[];
  /** The atoms of `resolved` by the name of their predicate, without the bare table names of patterns. */
  readonly uses: ReadonlyMap<string, readonly Atom[]>;
}

/** Most statements of a large file are such facts, and most checks have nothing to say about them. */
export function isGroundFact(statement: Statement): boolean {
  if (statement.kind !== 'rule' || statement.body.length > 0 || statement.head.length !== 1) return false;
  const { args, labels } = statement.head[0]!;
  return !labels && args.every(({ kind }) => kind === 'symbol' || kind === 'number' || kind === 'string');
}

export function usesOf(resolved: readonly Statement[]): Subject['uses'] {
  const atoms: Atom[] = [];
  for (const statement of resolved) {
    const found = statement.kind === 'rule' && isGroundFact(statement) ? statement.head : atomsOf(statement);
    for (const atom of found) if (atom.args.length > 0 || !isPatternStatement(statement)) atoms.push(atom);
  }
  return groupBy(atoms, (atom) => atom.predicate.text);
}
