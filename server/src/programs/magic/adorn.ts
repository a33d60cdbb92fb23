// The core of Dynamic Magic Sets: follows the query's bindings through the rules, from heads to bodies and from
// one head of a disjunction to the others.
import { freshName } from '../../analysis/names';
import { predicateKey } from '../../analysis/program';
import { ANONYMOUS, atom, positive, rule } from '../../syntax/build';
import { printAtom } from '../../syntax/print';
import type { Atom, Literal, Query, Rule } from '../../syntax/tree';
import { variableNames } from '../../syntax/walk';
import { type Call, isPattern, passBindings } from './bindings';

/** A predicate with n arguments can be called in 2^n ways. */
const MOST_ADORNMENTS = 256;

export class Adorner {
  readonly magicRules: Rule[] = [];
  readonly modifiedRules: Rule[] = [];
  /** The name of the magic predicate, by predicate and adornment. */
  readonly names = new Map<string, Map<string, string>>();
  private readonly pending: { readonly key: string; readonly adornment: string }[] = [];

  /** `definitions` has the predicates to rewrite. Unless bindings are `dynamic`, only the others pass any. */
  constructor(
    private readonly definitions: ReadonlyMap<string, readonly Rule[]>,
    private readonly takenNames: Set<string>,
    private readonly dynamic: boolean,
  ) {}

  /** False if it gave up, since a predicate has too many adornments. */
  adorn(query: Query): boolean {
    this.follow(query.body, [], []);
    for (const { key, adornment } of this.pending) {
      if (this.names.get(key)!.size > MOST_ADORNMENTS) return false;
      for (const definition of this.definitions.get(key)!) {
        for (const head of definition.head)
          if (predicateKey(head) === key) this.adornRule(definition, head, adornment);
      }
    }
    return true;
  }

  private adornRule(source: Rule, head: Atom, adornment: string): void {
    const guard = this.magicAtom(head, adornment);
    const otherGuards = this.follow(
      source.body,
      [guard],
      source.head.filter((other) => other !== head),
    );
    this.modifiedRules.push({ ...source, body: [...[guard, ...otherGuards].map(positive), ...source.body] });
  }

  /** Makes the magic rules for what a body and the other heads call, and returns the magic atoms of the latter. */
  private follow(body: readonly Literal[], guards: readonly Atom[], otherHeads: readonly Atom[]): Atom[] {
    const isRewritten = (candidate: Atom): boolean => this.definitions.has(predicateKey(candidate));
    const { calls, callLast } = passBindings(body, variableNames(guards), isRewritten, this.dynamic);
    const request = ({ atom: called, adornment, through }: Call): Atom => {
      const magic = this.magicAtom(called, adornment);
      const isTautology = guards.some((guard) => printAtom(guard) === printAtom(magic));
      if (!isTautology) this.magicRules.push(rule([magic], [...guards.map(positive), ...through]));
      return magic;
    };
    const negated = body.flatMap((literal) =>
      literal.kind === 'literal' && literal.negated ? callLast(literal.atom) : [],
    );
    for (const call of [...calls, ...negated]) if (isRewritten(call.atom)) request(call);
    return otherHeads.map(callLast).map(request);
  }

  /** A head's argument that is computed takes no binding: any request sets the rule off. */
  private magicAtom(called: Atom, adornment: string): Atom {
    const key = predicateKey(called);
    const names = this.names.get(key) ?? new Map<string, string>();
    this.names.set(key, names);
    if (!names.has(adornment)) {
      const parts = [
        'magic',
        called.strong ? 'neg' : '',
        called.predicate.text.replace(/\W/g, ''),
        adornment,
      ];
      names.set(adornment, freshName(parts.filter(Boolean).join('_'), this.takenNames));
      this.pending.push({ key, adornment });
    }
    const bound = called.args.filter((_, index) => adornment[index] === 'b');
    return atom(
      names.get(adornment)!,
      bound.map((term) => (isPattern(term) ? term : ANONYMOUS)),
    );
  }
}
