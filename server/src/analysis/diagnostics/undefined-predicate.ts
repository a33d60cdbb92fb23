import { nearestName } from '../../syntax/nearest-name';
import type { Atom } from '../../syntax/tree';
import { headAtoms } from '../../syntax/walk';
import { didYouMean, replaceWith, type Report } from '../report';
import type { Subject } from './subject';

/** Past so many comparisons of names, the rest of the warnings offer none. */
const MAX_COMPARISONS = 50_000;

function signedName({ strong, predicate }: Atom): string {
  return strong ? `-${predicate.text}` : predicate.text;
}

/** A name that is defined with another arity is left to `arity-mismatch`. */
export function undefinedPredicate({ program, resolved, uses }: Subject, report: Report): void {
  const defined = new Set<string>();
  for (const statement of resolved)
    if (statement.kind === 'rule') for (const atom of headAtoms(statement)) defined.add(signedName(atom));
  for (const table of program.tables.values()) if (table.declared) defined.add(table.name);
  // A table that constraints can fill needs no rows of its own, unless its name looks like a slip.
  for (const core of program.constraints.flatMap((constraint) => constraint.core)) {
    for (const { predicate } of core.kind === 'dependency' ? [] : core.head) {
      if (defined.has(predicate.text)) continue;
      if (uses.get(predicate.text)?.length !== 1 || !nearestName(predicate.text, defined))
        defined.add(predicate.text);
    }
  }

  const blamed = new Set(report.diagnostics.map((diagnostic) => diagnostic.span));
  let budget = MAX_COMPARISONS;
  for (const [name, atoms] of uses) {
    let nearest: string | undefined;
    let searched = false;
    for (const atom of atoms) {
      if (defined.has(signedName(atom)) || blamed.has(atom.predicate.span)) continue;
      if (!searched && !atom.strong && (budget -= defined.size) > -defined.size)
        nearest = nearestName(name, defined);
      searched = true;
      const message = `No fact, rule or table defines ${signedName(atom)}.${didYouMean(nearest)}`;
      report.warning('undefined-predicate', atom.predicate.span, message, replaceWith(nearest));
    }
  }
}
