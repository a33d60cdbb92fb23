// Random plain programs, and their answer sets straight from the definition. It shares no code with the product.
import type { Random } from './random';

/** A number, or a variable. */
type Term = number | string;
type Binding = Record<string, number>;

interface Atom {
  readonly predicate: string;
  readonly args: readonly Term[];
}

type Literal =
  | { kind: 'atom'; atom: Atom; negated: boolean }
  | { kind: 'compare'; left: Term; operator: string; right: Term }
  | { kind: 'sum'; left: Term; right: Term; result: string }
  /** Over the variable L. */
  | { kind: 'aggregate'; name: string; atom: Atom; operator: string; guard: Term; negated: boolean };

interface Rule {
  readonly head: readonly Atom[];
  readonly body: readonly Literal[];
  readonly cost?: { weight: number; level: number };
}

interface RandomProgram {
  readonly rules: readonly Rule[];
  readonly queries: readonly (readonly Literal[])[];
}

interface Features {
  /** Aggregates and arithmetic. */
  readonly computing?: boolean;
  /** Constraints of both kinds, strong negation, and cycles through negation. */
  readonly constraining?: boolean;
}

const DOMAIN = [1, 2, 3];
const MOST_ATOMS = 11;

function randomProgram(random: Random, { computing, constraining }: Features): RandomProgram {
  const stored = [
    { name: 'e', arity: 2, stratum: -1 },
    { name: 'd', arity: 1, stratum: -1 },
  ];
  const derived = ['p', 'q', 'r', 's'].map((name) => ({
    name,
    arity: random.pick([0, 1, 1, 1, 2, 2]),
    stratum: random.between(0, 2),
  }));
  if (constraining && random.chance(0.4)) derived.push({ ...derived[0]!, name: '-p' });
  const all = [...stored, ...derived];
  const atomOf = (
    { name, arity }: (typeof all)[number],
    variables: readonly string[],
    constants = 0.2,
  ): Atom => ({
    predicate: name,
    args: Array.from({ length: arity }, () =>
      variables.length === 0 || random.chance(constants) ? random.pick(DOMAIN) : random.pick(variables),
    ),
  });
  const bodyFor = (stratum: number, constants?: number) => {
    const usable = all.filter((one) => one.stratum <= stratum);
    const lower = all.filter((one) => one.stratum < stratum);
    const atoms = random.several(1, 2, () =>
      atomOf(random.pick(random.chance(constants ? 0.1 : 0.5) ? stored : usable), ['X', 'Y', 'Z'], constants),
    );
    const body: Literal[] = atoms.map((atom) => ({ kind: 'atom', atom, negated: false }));
    const bound = variablesOf(body);
    const term = () => random.pick<Term>([...bound, random.pick(DOMAIN)]);
    if (computing && random.chance(0.2)) {
      body.push({ kind: 'sum', left: term(), right: term(), result: 'S' });
      bound.push('S');
    }
    if (random.chance(0.4)) {
      const negated = random.pick(constraining && !computing && random.chance(0.4) ? derived : lower);
      body.push({ kind: 'atom', atom: atomOf(negated, bound), negated: true });
    }
    if (random.chance(0.2))
      body.push({ kind: 'compare', left: term(), operator: random.pick(['=', '!=', '<']), right: term() });
    if (computing && random.chance(0.3)) {
      const atom = atomOf(random.pick(lower.filter(({ arity }) => arity > 0)), bound);
      body.push({
        kind: 'aggregate',
        name: random.pick(['count', 'sum', 'times', 'min', 'max']),
        atom: { ...atom, args: atom.args.with(0, 'L') },
        operator: random.pick(['<', '=', '>=']),
        guard: term(),
        negated: random.chance(0.3),
      });
    }
    return { body: random.shuffled(body), bound };
  };
  const rules: Rule[] = [
    ...random.several(3, 7, () => ({
      head: [atomOf(random.pick(random.chance(0.9) ? stored : all), [])],
      body: [],
    })),
    ...random.several(3, 7, () => {
      const heads = random.several(1, random.pick([1, 2, 3]), () => random.pick(derived));
      const { body, bound } = bodyFor(Math.min(...heads.map(({ stratum }) => stratum)));
      const peers = heads.filter(({ stratum }) => stratum === heads[0]!.stratum);
      return { head: peers.map((head) => atomOf(head, bound)), body };
    }),
  ];
  if (constraining) {
    if (random.chance(0.4)) rules.push({ head: [], body: bodyFor(3).body });
    rules.push(
      ...random.several(0, 2, () => ({
        head: [],
        body: bodyFor(3).body,
        cost: { weight: random.between(0, 2), level: random.between(1, 2) },
      })),
    );
  }
  const single = (): Literal[] => [
    { kind: 'atom', atom: atomOf(random.pick(derived), ['X', 'Y'], 0.6), negated: false },
  ];
  return {
    rules,
    queries: random.several(10, 10, () => (random.chance(0.6) ? single() : bodyFor(3, 0.5).body)),
  };
}

const atomText = ({ predicate, args }: Atom, binding: Binding = {}) =>
  args.length === 0 ? predicate : `${predicate}(${args.map((arg) => binding[arg] ?? arg).join()})`;

function literalText(literal: Literal): string {
  if (literal.kind === 'compare') return `${literal.left} ${literal.operator} ${literal.right}`;
  if (literal.kind === 'sum') return `${literal.result} = ${literal.left} + ${literal.right}`;
  const atom = atomText(literal.atom);
  const text =
    literal.kind === 'atom' ? atom : `#${literal.name}{L : ${atom}} ${literal.operator} ${literal.guard}`;
  return literal.negated ? `not ${text}` : text;
}

function programText({ rules }: RandomProgram, query: readonly Literal[]): string {
  const lines = rules.map(({ head, body, cost }) => {
    const conditions = body.map(literalText).join(', ');
    if (cost) return `:~ ${conditions}. [${cost.weight}:${cost.level}]`;
    return `${head.map((atom) => atomText(atom)).join(' v ')}${conditions && ` :- ${conditions}`}.`;
  });
  return [`#maxint = ${DOMAIN.length}.`, ...lines, `${query.map(literalText).join(', ')}?`].join('\n');
}

/** In the order written. */
function variablesOf(body: readonly Literal[]): string[] {
  return [
    ...new Set(
      body
        .map(literalText)
        .join()
        .match(/[XYZS]/g),
    ),
  ];
}

function compare(left: number, operator: string, right: number): boolean {
  return { '=': left === right, '!=': left !== right, '<': left < right, '>=': left >= right }[operator]!;
}

const AGGREGATES: Record<string, (values: number[]) => number> = {
  count: (values) => values.length,
  sum: (values) => values.reduce((sum, value) => sum + value, 0),
  times: (values) => values.reduce((product, value) => product * value, 1),
  min: (values) => (values.length > 0 ? Math.min(...values) : NaN),
  max: (values) => (values.length > 0 ? Math.max(...values) : NaN),
};

function holds(literal: Literal, binding: Binding, model: ReadonlySet<string>): boolean {
  const value = (term: Term) => binding[term] ?? (term as number);
  if (literal.kind === 'compare') return compare(value(literal.left), literal.operator, value(literal.right));
  if (literal.kind === 'sum') return value(literal.left) + value(literal.right) === value(literal.result);
  if (literal.kind === 'atom') return model.has(atomText(literal.atom, binding)) !== literal.negated;
  const values = DOMAIN.filter((L) => model.has(atomText(literal.atom, { ...binding, L })));
  return (
    compare(AGGREGATES[literal.name]!(values), literal.operator, value(literal.guard)) !== literal.negated
  );
}

function bindingsOf(body: readonly Literal[]): Binding[] {
  return variablesOf(body).reduce<Binding[]>(
    (bindings, name) => bindings.flatMap((binding) => DOMAIN.map((value) => ({ ...binding, [name]: value }))),
    [{}],
  );
}

function subsetsOf<Item>(items: readonly Item[]): Item[][] {
  return items.reduce<Item[][]>(
    (subsets, item) => [...subsets, ...subsets.map((subset) => [...subset, item])],
    [[]],
  );
}

/** The optimal answer sets; undefined if there are too many atoms to try every subset. */
function bruteForceAnswerSets({ rules }: RandomProgram): Set<string>[] | undefined {
  const isPositive = (literal: Literal) => literal.kind === 'atom' && !literal.negated;
  const isFixed = (literal: Literal) => literal.kind === 'compare' || literal.kind === 'sum';
  const instances = rules.flatMap(({ head, body, cost }) =>
    bindingsOf(body)
      .filter((binding) => body.filter(isFixed).every((literal) => holds(literal, binding, new Set())))
      .map((binding) => ({
        head: head.map((atom) => atomText(atom, binding)),
        needs: body.filter(isPositive).map((literal) => atomText((literal as { atom: Atom }).atom, binding)),
        // No aggregate is recursive, so each is decided along with the negations.
        allows: (model: ReadonlySet<string>) =>
          body.every((literal) => isPositive(literal) || holds(literal, binding, model)),
        cost,
      })),
  );
  const derivable = new Set<string>();
  const possible = () => instances.filter(({ needs }) => needs.every((atom) => derivable.has(atom)));
  for (let size = -1; size < derivable.size;) {
    size = derivable.size;
    for (const atom of possible().flatMap(({ head }) => head)) derivable.add(atom);
  }
  const facts = rules.filter(({ body }) => body.length === 0).map(({ head }) => atomText(head[0]!));
  const open = [...derivable].filter((atom) => !facts.includes(atom));
  if (open.length > MOST_ATOMS) return undefined;

  type Instance = (typeof instances)[number];
  const violates = (model: ReadonlySet<string>, { head, needs }: Instance) =>
    needs.every((atom) => model.has(atom)) && !head.some((atom) => model.has(atom));
  const hard = possible().filter(({ cost }) => !cost);
  const stable = subsetsOf(open).flatMap((chosen) => {
    const model = new Set([...facts, ...chosen]);
    if (hard.some((rule) => violates(model, rule) && rule.allows(model))) return [];
    if ([...model].some((atom) => model.has(`-${atom}`))) return [];
    const reduct = hard.filter((rule) => rule.allows(model));
    const satisfies = (atoms: ReadonlySet<string>) => !reduct.some((rule) => violates(atoms, rule));
    return subsetsOf(chosen)
      .slice(0, -1)
      .some((subset) => satisfies(new Set([...facts, ...subset])))
      ? []
      : [model];
  });
  const costOf = (model: ReadonlySet<string>) =>
    instances.reduce(
      (sum, rule) =>
        sum +
        (rule.cost && violates(model, rule) && rule.allows(model)
          ? rule.cost.weight * 1000 ** rule.cost.level
          : 0),
      0,
    );
  const least = Math.min(...stable.map(costOf));
  return stable.filter((model) => costOf(model) === least);
}

/** Each answer is its values joined by commas. */
function bruteForceAnswers(query: readonly Literal[], models: readonly ReadonlySet<string>[]) {
  const where = (quantifier: 'every' | 'some') =>
    bindingsOf(query)
      .filter((binding) =>
        models[quantifier]((model) => query.every((literal) => holds(literal, binding, model))),
      )
      .map((binding) => Object.values(binding).join())
      .sort();
  return { cautious: models.length > 0 ? where('every') : [], brave: where('some') };
}

/** Most random programs have one answer set, and most queries no answer, so the others are favoured. */
export function randomCase(random: Random, features: Features) {
  for (;;) {
    const program = randomProgram(random, features);
    const models = bruteForceAnswerSets(program);
    if (!models || (models.length < 2 && random.chance(0.93))) continue;
    const cases = program.queries.map((query) => ({
      text: programText(program, query),
      models,
      expected: bruteForceAnswers(query, models),
    }));
    const inDoubt = cases.find(({ expected }) => expected.brave.length > expected.cautious.length);
    return (
      (random.chance(0.7) && inDoubt) ||
      (cases.find(({ expected }) => expected.brave.length > 0) ?? cases[0]!)
    );
  }
}
