// Random rules and queries.
import { COLUMNS, type Predicate, type Writer } from './writer';

export interface RuleShape {
  readonly negation?: boolean;
  readonly recursion?: boolean;
  /** With negation in cycles, its other way to branch. */
  readonly disjunction?: boolean;
  readonly aggregates?: boolean;
  readonly arithmetic?: boolean;
}

/** A safe body over `lower`; `own` predicates may stand in it too, but only positively. */
export function body(
  writer: Writer,
  shape: RuleShape,
  lower: readonly Predicate[],
  own: readonly Predicate[] = [],
) {
  const { random } = writer;
  const latest = () => (random.chance(0.4) ? lower.at(-1)! : random.pick(lower));
  const { literals, bound } = writer.join([
    ...own,
    ...random.several(1, own.length > 0 ? 1 : random.pick([1, 2, 2, 3]), latest),
  ]);
  const integers = writer.values.every((value) => /^-?\d+$/.test(value));
  // In a recursive rule, a computed value could grow for ever.
  if (shape.arithmetic && integers && own.length === 0 && bound.length > 0 && random.chance(0.4)) {
    literals.push(
      `S = ${random.pick(bound)} ${random.pick(['+', '-', '*', '/'])} ${writer.boundOrValue(bound)}`,
    );
    bound.push('S');
  } else if (shape.aggregates && random.chance(0.5)) {
    const over = random.pick(lower.filter(({ arity }) => arity > 0));
    let position = 0;
    const inside = writer.atom(over, () =>
      position++ === 0 ? 'E' : random.chance(0.5) ? '_' : writer.boundOrValue(bound),
    );
    const aggregate = `#${integers && writer.nullChance === 0 ? random.pick(['count', 'sum']) : 'count'}{E : ${inside}}`;
    literals.push(`${aggregate} ${random.pick(['=', '<', '>', '>='])} ${random.between(0, 3)}`);
  }
  if (shape.negation && random.chance(0.6)) literals.push(`not ${writer.test(latest(), bound, 0.2)}`);
  return { literals: [...literals, ...writer.comparison(bound, 0.25)], bound };
}

/** Rules for predicates named `prefix1`, `prefix2`, …, which are added to `known`. */
export function definitions(writer: Writer, shape: RuleShape, prefix: string, known: Predicate[]): string[] {
  const { random } = writer;
  const define = (index: number) => {
    const predicate = { name: `${prefix}${index + 1}`, arity: random.pick([0, 1, 1, 2, 2]) };
    const twin = { ...predicate, name: `${predicate.name}x` };
    const rule = (heads: Predicate[], own: Predicate[] = [], unless?: Predicate) => {
      const { literals, bound } = body(writer, shape, known, own);
      const cycle = unless ? [`not ${writer.test(unless, bound, 0)}`] : [];
      return `${heads.map((head) => writer.test(head, bound, 0)).join(' v ')} :- ${[...literals, ...cycle].join(', ')}.`;
    };
    const rules = random.several(1, 2, () => rule([predicate]));
    if (shape.recursion && random.chance(0.7)) {
      if (random.chance(0.3)) rules.push(rule([twin], [predicate]), rule([predicate], [twin]));
      else
        rules.push(
          rule(
            [predicate],
            random.several(1, random.pick([1, 2]), () => predicate),
          ),
        );
    }
    if (shape.disjunction && random.chance(0.6)) {
      rules.push(
        ...(random.chance(0.6)
          ? [rule([predicate, twin])]
          : [rule([predicate], [], twin), rule([twin], [], predicate)]),
      );
    }
    known.push(predicate);
    return rules;
  };
  return random.several(1, prefix === 'd' ? 3 : 2, define).flat();
}

/** Rules with `#cautious` and `#brave` over what is known, whose predicates are added to it. */
export function knowledgeRules(writer: Writer, known: Predicate[]): string[] {
  const { random } = writer;
  const modality = () => random.pick(['#cautious', '#brave']);
  return random.several(1, 2, (index) => {
    const { literals, bound } = writer.join(random.several(1, 2, () => random.pick(known)));
    const parts = literals.map((literal, at) =>
      at === 0 || random.chance(0.4) ? `${modality()} ${literal}` : literal,
    );
    if (random.chance(0.5)) parts.push(`not ${modality()} ${writer.test(random.pick(known), bound, 0.2)}`);
    const predicate = { name: `k${index + 1}`, arity: random.between(0, 2) };
    known.push(predicate);
    return `${writer.test(predicate, bound, 0)} :- ${parts.join(', ')}.`;
  });
}

export function weakConstraint(writer: Writer, known: readonly Predicate[]): string {
  const { random } = writer;
  const { literals, bound } = body(writer, { negation: true }, known);
  const terms = bound.filter(() => random.chance(0.6));
  return `:~ ${literals.join(', ')}. [${[`${random.between(1, 3)}@${random.between(1, 2)}`, ...terms]}]`;
}

/** SQL that SQLite and PostgreSQL read alike. */
export function sqlQuery(writer: Writer, aggregated: boolean): string {
  const { random } = writer;
  const from = random.several(1, 2, (index) => ({ ...writer.table(), alias: `t${index}` }));
  const column = ({ alias, arity } = random.pick(from)) => `${alias}.${random.pick(COLUMNS.slice(0, arity))}`;
  const constant = () => (writer.numeric ? writer.value() : `'${writer.value()}'`);
  const inner = { ...writer.table(), alias: 'i' };
  const condition = () =>
    random.pick([
      `${column()} ${random.pick(['=', '<>', '<', '>='])} ${random.pick([column(), constant()])}`,
      `${column()} IS ${random.pick(['', 'NOT '])}NULL`,
      `${column()} ${random.pick(['', 'NOT '])}IN (SELECT ${column(inner)} FROM ${inner.name} i)`,
      `${random.pick(['', 'NOT '])}EXISTS (SELECT 1 FROM ${inner.name} i WHERE ${column(inner)} = ${column()})`,
    ]);
  const joins = from.length > 1 ? [`${column(from[0])} = ${column(from[1])}`] : [];
  const conditions = [...joins, ...random.several(0, 1, condition)];
  const rest = `FROM ${from.map(({ name, alias }) => `${name} ${alias}`).join(', ')}${conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : ''}`;
  if (!aggregated) {
    const other = random.chance(0.3)
      ? ` ${random.pick(['UNION', 'EXCEPT', 'INTERSECT'])} SELECT ${column(inner)} FROM ${inner.name} i`
      : '';
    return `#sql "SELECT ${column()} AS x ${rest}${other}"?`;
  }
  const functions = ['COUNT', 'MIN', 'MAX', ...(writer.numeric ? ['SUM', 'SUM'] : [])];
  const aggregate = () =>
    random.pick([
      'COUNT(*)',
      ...functions.map((name) => `${name}(${column()})`),
      `COUNT(DISTINCT ${column()})`,
    ]);
  const group = random.several(0, 1, () => column());
  const list = [...group, ...random.several(1, 2, aggregate)].map((item, index) => `${item} AS x${index}`);
  return `#sql "SELECT ${list.join(', ')} ${rest}${group.length > 0 ? ` GROUP BY ${group}` : ''}"?`;
}
