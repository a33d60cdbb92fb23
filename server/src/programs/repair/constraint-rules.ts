// The rules that repair one integrity constraint, in any style.
import { type IntegrityConstraint, predicateKey } from '../../analysis/program';
import { atom, negative, positive, rule, variable } from '../../syntax/build';
import type { Atom, Literal, Rule } from '../../syntax/tree';
import { variableNames } from '../../syntax/walk';
import { annotationStyle } from './annotations';
import { type Clause, clausesOf, isNotNull } from './clauses';
import { exceptionStyle } from './exceptions';
import { notExpressible, type RepairStyle } from './generated';
import type { Naming } from './naming';
import { isChangeable, keysOfConstraint, type Scope } from './scope';
import type { Style } from './style';
import { updateStyle } from './updates';

/** What every part of one repair program is written with. */
export interface Writing {
  readonly scope: Scope;
  readonly naming: Naming;
  readonly style: Style;
}

const STYLES = { annotations: annotationStyle, exceptions: exceptionStyle, updates: updateStyle };

export function writingIn(style: RepairStyle, scope: Scope, naming: Naming): Writing {
  return { scope, naming, style: STYLES[style](scope, naming) };
}

export function constraintRules(constraint: IntegrityConstraint, writing: Writing): Rule[] {
  const { scope, naming, style } = writing;
  if (!keysOfConstraint(constraint).every((key) => scope.program.tables.has(key))) {
    const message =
      'A repair program cannot express a constraint on a predicate that rules define: its rules change only ' +
      'the rows that a constraint names. The ordinary query command answers such files exactly.';
    throw notExpressible(message, constraint.statement.span);
  }
  return constraint.core
    .flatMap((core) => clausesOf(core, scope, naming))
    .flatMap((clause) => {
      if (!clause.reference) return style.mend(clause);
      const met = atom(naming.fresh('aux'), variableNames(clause.reference.target).map(variable));
      return [
        ...style.mend({ ...clause, tests: [negative(met), ...clause.tests] }),
        ...referenceRules(met, clause.reference, writing),
      ];
    });
}

/** Any row of the target meets a reference, but for the one that is inserted for it: that would deny itself. */
function referenceRules(
  met: Atom,
  { target, padded }: NonNullable<Clause['reference']>,
  writing: Writing,
): Rule[] {
  const { scope, naming, style } = writing;
  const key = predicateKey(target);
  const row = naming.withoutBlanks(target, new Set(variableNames(target)));
  if (!isChangeable(scope, key)) return [rule([met], [positive(target)])];
  if (!padded) return style.surviving(row).map((body) => rule([met], body));

  const unknown = row.args.filter((_, column) => target.args[column]!.kind === 'anonymous');
  const storedWithNulls: Literal[] = [
    positive(padded),
    ...(scope.deletable.has(key) ? [negative(style.deleted(padded))] : []),
  ];
  return [
    ...unknown.flatMap((term) => style.surviving(row).map((body) => rule([met], [...body, isNotNull(term)]))),
    rule([met], storedWithNulls),
  ];
}
