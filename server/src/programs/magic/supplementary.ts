// Supplementary magic sets: long bodies become chains of two-atom joins, in the order that bindings are passed.
// Left to itself, clingo joins a magic atom on whichever argument it knows, and that is often a constant.
import { freshName } from '../../analysis/names';
import { predicateKey } from '../../analysis/program';
import { atom, positive, rule, variable } from '../../syntax/build';
import type { Atom, AtomLiteral, Literal, Rule } from '../../syntax/tree';
import { termsOf, variableNames } from '../../syntax/walk';
import { isPattern, passBindings } from './bindings';
import type { MagicProgram } from './rewrite';

function isPositive(literal: Literal): literal is AtomLiteral {
  return literal.kind === 'literal' && !literal.negated;
}

function isFilter(literal: Literal, known: ReadonlySet<string>): boolean {
  return (
    literal.kind === 'comparison' &&
    termsOf(literal).every((term) =>
      term.kind === 'variable' ? known.has(term.name) : term.kind !== 'anonymous',
    )
  );
}

/** `order` has the positive atoms. The chain ends where a join would be a cross product. */
function chained(source: Rule, order: readonly AtomLiteral[], newName: () => string): Rule[] {
  const rules: Rule[] = [];
  let joined = order[0]!;
  let rest = source.body.filter((literal) => literal !== joined);
  for (const next of order.slice(1, -1)) {
    const known = new Set(variableNames(joined));
    const connected = variableNames(next).some((name) => known.has(name));
    if (!connected || !next.atom.args.every(isPattern)) break;
    for (const name of variableNames(next)) known.add(name);
    const step = new Set([next, ...rest.filter((literal) => isFilter(literal, known))]);
    rest = rest.filter((literal) => !step.has(literal));
    const carried = variableNames([...source.head, ...rest]).filter((name) => known.has(name));
    const head = atom(newName(), carried.map(variable));
    rules.push(rule([head], [joined, ...step]));
    joined = positive(head);
  }
  return [...rules, { ...source, body: [joined, ...rest] }];
}

/** The rules of the magic program, with the same answer sets but for atoms whose names are not among `taken`. */
export function withSupplementaryRules(magic: MagicProgram, taken: Set<string>): Rule[] {
  const headsOf = (rules: readonly Rule[]): Set<string> =>
    new Set(rules.flatMap(({ head }) => head.map(predicateKey)));
  const guards = headsOf([...magic.seeds, ...magic.magicRules]);
  const derived = headsOf(magic.modifiedRules);
  const isGuard = (literal: Literal): literal is AtomLiteral =>
    isPositive(literal) && guards.has(predicateKey(literal.atom));
  const isDerived = (candidate: Atom): boolean => derived.has(predicateKey(candidate));
  let serial = 0;
  return magic.rules.flatMap((source) => {
    const [guard, ...otherGuards] = source.body.filter(isGuard);
    if (!guard) return source;
    const body = source.body.filter(isPositive).filter((literal): boolean => !isGuard(literal));
    const { calls } = passBindings(body, variableNames(guard), isDerived, true);
    const ordered = calls.map((call) => body.find((literal) => literal.atom === call.atom)!);
    return chained(source, [guard, ...ordered, ...otherGuards], () => freshName(`joined${++serial}`, taken));
  });
}
