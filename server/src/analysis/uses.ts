import type { Atom, Statement } from '../syntax/tree';
import { isPatternStatement } from './dialect';
import { forEachAtom } from './flat-rules';

export interface Uses {
  /** Atoms by the name of their predicate, without the bare table names of patterns. */
  readonly atoms: ReadonlyMap<string, readonly Atom[]>;
  /** The statements in which an atom names a column. */
  readonly labelled: ReadonlySet<Statement>;
}

export function usesOf(statements: readonly Statement[]): Uses {
  const atoms = new Map<string, Atom[]>();
  const labelled = new Set<Statement>();
  let current: Statement;
  const note = (atom: Atom): void => {
    if (atom.labels) labelled.add(current);
    if (atom.args.length === 0 && isPatternStatement(current)) return;
    const namesakes = atoms.get(atom.predicate.text);
    if (namesakes) namesakes.push(atom);
    else atoms.set(atom.predicate.text, [atom]);
  };
  for (current of statements) forEachAtom(current, note);
  return { atoms, labelled };
}
