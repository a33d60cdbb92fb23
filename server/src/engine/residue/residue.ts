// Rules that SQL cannot ground (disjunction, cycles through negation, aggregates, compound terms) go to the
// solver whole, over the rows that SQL finds for them.
import { predicateKey } from '../../analysis/program';
import { type Value, valueOfTerm } from '../../analysis/value';
import { columnNames } from '../../data/sql';
import { lowerRules } from '../../programs/clingo/lower';
import { parseShownTerm } from '../../programs/clingo/shown';
import { atom, comparison, integer, positive, rule, symbol, variable } from '../../syntax/build';
import { UserError } from '../../syntax/diagnostic';
import { printAtom } from '../../syntax/print';
import type {
  Aggregate,
  Atom,
  Comparison,
  Literal,
  Rule,
  SimpleLiteral,
  Term,
  WeakConstraint,
} from '../../syntax/tree';
import { atomsOf, mapAtoms, mapTerms, termsOf, visit } from '../../syntax/walk';
import type { Grounder } from '../grounding/grounder';
import { mapConjunctions } from '../grounding/rule-book';
import { type Selection, selectingAtoms } from '../grounding/selection';
import { MAX_GROUND_INSTANCES, tooMany } from '../limits';
import type { Residue } from '../pieces/space';
import { atomOf, valuesOfRow } from '../sql/relation';
import { Domains } from './domains';
import { Numbering } from './numbering';
import { pushedDown } from './push-down';

export interface GoalResidue extends Residue {
  /** The solver's name for the goal's predicate. */
  readonly goalName: string;
  /** The values in a shown atom of that predicate. */
  valuesOf(shown: string): Value[];
}

interface Input {
  readonly key: string;
  readonly rows: readonly { readonly values: readonly Value[]; readonly atom: number }[];
}

/** All of `selection` must be hard, and so must the goal. */
export async function residueOf(grounder: Grounder, selection: Selection, goal?: Atom): Promise<GoalResidue> {
  const { book } = grounder;
  const general = (of: Atom): Atom => ({ ...of, args: columnNames(of.args.length).map(variable) });
  const roots = [...selectingAtoms(selection), ...(goal ? [goal] : [])].map(predicateKey);
  const hard = new Set(
    [...book.predicatesBelow(roots)].filter((key) => book.isHard(key)).flatMap((key) => book.rulesOf(key)),
  );
  const rules = [
    ...[...hard].map((source) => pushedDown(source, book)),
    ...selection.discards.map((discard) => rule([], [positive(general(discard))])),
  ].map(withOwnTerms);
  refuseLike(rules);

  const domains = new Domains(rules);
  for (const penalty of selection.penalties) {
    for (const column of [0, 1]) {
      const domain = domains.ofColumn(predicateKey(penalty), column);
      domain.calculated ??= penalty.span;
      domain.integral ??= penalty.span;
    }
  }
  const inputs: Input[] = [];
  for (const read of new Map(atomsOf(rules).map((found) => [predicateKey(found), found])).values()) {
    if (!book.isHard(predicateKey(read))) inputs.push(await fetchInput(grounder, read, domains));
  }
  const numbering = new Numbering(termsOf(rules).map((term) => domains.ofTerm(term)));

  const names = new Map<string, string>();
  const nameOf = (key: string): string => names.get(key) ?? names.set(key, `u${names.size}`).get(key)!;
  const renamed = (of: Atom): Atom => atom(nameOf(predicateKey(of)), of.args);
  const weak = selection.penalties.map(general).map((penalty, index): WeakConstraint => {
    const [weight, level, ...terms] = penalty.args;
    const body = [positive(renamed(legalVariables(penalty)))];
    const legal = (term: Term): Term => legalVariables(term);
    return {
      kind: 'weak',
      body,
      weight: legal(weight!),
      level: legal(level!),
      terms: [integer(index), ...terms.map(legal)],
      span: penalty.span,
    };
  });
  const lowered = rules.map((source) =>
    mapAtoms(legalVariables(numbered(guarded(source, domains, numbering), domains, numbering)), renamed),
  );
  const facts = inputs.flatMap(({ key, rows }) =>
    rows.map(({ values, atom: ground }) => {
      const args = values.map((value, column) => numbering.termOf(value, domains.ofColumn(key, column)));
      return { atom: ground, fact: printAtom(atom(nameOf(key), args)) };
    }),
  );
  return {
    text: [
      lowerRules(lowered, weak),
      ...facts.filter((input) => input.atom === 0).map(({ fact }) => `${fact}.`),
    ].join('\n'),
    inputs: facts.filter((input) => input.atom !== 0),
    risks: [...selection.discards, ...selection.risky].map(({ span }) => span),
    goalName: goal ? nameOf(predicateKey(goal)) : '',
    valuesOf(shown) {
      const term = parseShownTerm(shown);
      return term.kind === 'function'
        ? term.args.map((arg, column) =>
            numbering.valueOf(arg, domains.ofColumn(predicateKey(goal!), column)),
          )
        : [];
    },
  };
}

async function fetchInput(grounder: Grounder, read: Atom, domains: Domains): Promise<Input> {
  const key = predicateKey(read);
  const relation = await grounder.relation(read);
  const { types } = relation;
  const items = [atomOf('t', relation), ...columnNames(types.length)].join(', ');
  const cells = await grounder.store.rows(
    `SELECT ${items} FROM ${relation.from} AS t LIMIT ${MAX_GROUND_INSTANCES + 1}`,
  );
  if (cells.length > MAX_GROUND_INSTANCES) {
    const advice =
      'Disjunction, aggregates, compound terms and cycles through negation send it all that they read.';
    throw tooMany('facts for the solver', MAX_GROUND_INSTANCES, advice, read.span);
  }
  const rows = cells.map((row) => ({ atom: Number(row[0]), values: valuesOfRow(row, types, 1) }));
  types.forEach((type, column) => {
    const domain = domains.ofColumn(key, column);
    if (type.kind === 'text' || type.kind === 'mixed') domain.origin ??= type.origin;
    for (const { values } of rows) domain.values.push(values[column]!);
  });
  return { key, rows };
}

function withOwnTerms(source: Rule): Rule {
  return mapTerms(source, (term) => ({ ...term }));
}

function refuseLike(rules: readonly Rule[]): void {
  visit(rules, (node) => {
    if (node.kind !== 'builtin' || node.name !== '#like') return;
    throw new UserError(
      'unsupported',
      'LIKE cannot test a value that comes from disjunction or an aggregate.',
      node.span,
    );
  });
}

/** The engine's own variables have names that no solver takes. */
function legalVariables<Node extends Rule | Atom | Term>(node: Node): Node {
  const legal = (term: Term): Term =>
    term.kind === 'variable' ? { ...term, name: `V${term.name.replace('$', '_')}` } : term;
  return mapTerms(node, legal) as Node;
}

/** The solver orders null among the other terms; here no order holds with it. */
function guarded(source: Rule, domains: Domains, numbering: Numbering): Rule {
  const notNull = (terms: readonly Term[]): Comparison[] =>
    terms
      .filter((term) => numbering.hasNull(domains.ofTerm(term)))
      .map((term) => comparison(term, '!=', symbol('null')));
  const guardsOf = (literal: Literal): Comparison[] =>
    literal.kind === 'comparison' && literal.operator !== '=' && literal.operator !== '!='
      ? notNull([literal.left, literal.right])
      : [];
  const extra: Aggregate[] = [];
  const tested = mapConjunctions(source, (literals, outermost) =>
    literals.flatMap((literal): SimpleLiteral[] => {
      const guards = guardsOf(literal);
      if (guards.length === 0 || !literal.negated) return [literal, ...guards];
      if (!outermost)
        throw new UserError(
          'unsupported',
          'This may meet null. Write the opposite comparison in place of `not`.',
          literal.span,
        );
      const elements = [{ terms: [integer(0)], condition: [{ ...literal, negated: false }, ...guards] }];
      extra.push({
        kind: 'aggregate',
        negated: false,
        function: 'count',
        elements,
        right: { operator: '=', term: integer(0) },
        span: literal.span,
      });
      return [];
    }),
  );
  const body = tested.body.map((literal) => {
    if (literal.kind !== 'aggregate' || literal.function === 'count') return literal;
    const elements = literal.elements.map(({ terms, condition }) => ({
      terms,
      condition: [...condition, ...notNull(terms.slice(0, 1))],
    }));
    return { ...literal, elements };
  });
  return { ...tested, body: [...body, ...extra] };
}

function numbered(source: Rule, domains: Domains, numbering: Numbering): Rule {
  return mapTerms(source, (term) => {
    if (term.kind === 'function') return { ...term, name: numbering.functionName(term.name) };
    const value = valueOfTerm(term);
    return value === undefined || !domains.knows(term) ? term : numbering.termOf(value, domains.ofTerm(term));
  });
}
