// Evaluates stratified rules in SQL. What follows from sure rows is done; for the rest, the ground rules are
// fetched.
import { predicateKey } from '../../analysis/program';
import { ruleGraph } from '../../analysis/rule-graph';
import { type Value, valueOfTerm } from '../../analysis/value';
import { cellOfValue, columnNames, sqlTypeName, quoteText, typeOfValues } from '../../data/sql';
import { positive, variable } from '../../syntax/build';
import { UserError } from '../../syntax/diagnostic';
import type { Span } from '../../syntax/source';
import type { Atom, Literal, Rule } from '../../syntax/tree';
import { atomsOf, variableNames } from '../../syntax/walk';
import { MAX_GROUND_INSTANCES, tooMany } from '../limits';
import { Conjunction } from '../sql/conjunction';
import type { ColumnType } from '../sql/expressions';
import { emptyRelation, rank, type Relation, selected, unionTypes } from '../sql/relation';
import { LocalStore, type Named, type Store } from '../sql/store';
import type { GroundRules } from './ground-rules';
import { withReducedFactors } from './products';
import { type Component, Recursion } from './recursion';
import type { Modal, RuleBook } from './rule-book';
import { type Demand, type Instances, instancesOf, type Reading, sqlBody } from './sql-rules';

export interface GrounderOptions {
  readonly modal?: (modal: Modal) => Promise<Relation>;
  /** Keeps the round in which each row of a recursive predicate was derived. */
  readonly rounds?: boolean;
  readonly demands?: ReadonlyMap<string, Demand>;
}

export class Grounder {
  /** With the option `rounds`: all the rows of each recursive predicate, with a column `round`. */
  readonly rounds = new Map<string, Relation>();
  private readonly relations: Map<string, Relation>;

  constructor(
    readonly store: Store,
    readonly book: RuleBook,
    tables: ReadonlyMap<string, Relation>,
    readonly ground: GroundRules,
    private readonly options: GrounderOptions = {},
  ) {
    this.relations = new Map(tables);
  }

  /** Of the atom's predicate, which must not be hard. */
  async relation(atom: Atom): Promise<Relation> {
    const key = predicateKey(atom);
    if (this.relations.has(key)) return this.relations.get(key)!;
    const graph = ruleGraph(this.book.rulesBelow([key]));
    if (graph.nodes.size === 0) await this.evaluateRuleless(atom);
    for (const [index, keys] of graph.components.entries()) {
      if (this.relations.has(keys[0]!)) continue;
      const [first] = this.book.rulesOf(keys[0]!);
      try {
        if (!first) await this.evaluateRuleless(graph.nodes.get(keys[0]!)!);
        else if (graph.recursive.has(index)) await this.evaluateRecursive(keys);
        else this.relations.set(keys[0]!, await this.evaluate(keys[0]!));
      } catch (error) {
        throw first ? explainOverflow(error, first.span) : error;
      }
    }
    return this.relations.get(key)!;
  }

  /** Of a table. */
  table(key: string): Relation {
    return this.relations.get(key)!;
  }

  /** Of an atom whose relation has been asked for. */
  readonly known = (atom: Atom): Relation => this.relations.get(predicateKey(atom))!;

  private async evaluateRuleless(atom: Atom): Promise<void> {
    const modal = this.book.modals.get(predicateKey(atom));
    const relation = modal
      ? await this.options.modal!(modal)
      : emptyRelation(unionTypes(atom.args.length, []));
    this.relations.set(predicateKey(atom), relation);
  }

  private async evaluate(key: string): Promise<Relation> {
    const rules: Rule[] = [];
    for (const rule of await this.prepared(key)) {
      const reduced = await withReducedFactors(rule, this.book, (atom) => this.relation(atom));
      for (const atom of atomsOf(reduced.body)) await this.relation(atom);
      rules.push(reduced);
    }
    const [first] = rules as [Rule];
    if (rules.length === 1 && onlyRenames(first)) return this.known(sqlBody(first.body).positive[0]!);
    const mayRepeat = rules.length > 1 || projects(first);

    const sureInstances = this.instances(rules, 'sure');
    const types = unionTypes(
      first.head[0]!.args.length,
      sureInstances.map(({ head }) => head.map(({ type }) => type)),
    );
    const sureRows = sureInstances
      .map(({ conjunction, head }) => conjunction.select([...selected(head, types), '0 AS atom']))
      .join(' UNION ALL ');
    const sure = await this.store.define(
      mayRepeat ? `SELECT DISTINCT * FROM (${sureRows}) AS found` : sureRows,
    );
    const doubtful = this.instances(rules, 'doubtful').filter(({ literals }) => literals.length > 0);
    if (doubtful.length === 0) return { ...sure, types, doubtful: false };

    const { found, args, literals } = this.gathered(doubtful, types);
    if (mayRepeat) found.where(`NOT ${found.exists(args, { ...sure, types })}`);
    const after = this.ground.lastAtom;
    const open = await this.store.define(
      `SELECT *, ${rank(types.length, after)} AS atom ` +
        `FROM (${found.select(['t0.*'], mayRepeat)} LIMIT ${MAX_GROUND_INSTANCES + 1}) AS found`,
    );
    const [heads, ...bodies] = await this.fetch(
      `SELECT atom, ${literals.join(', ')} FROM ${open.from}`,
      first.span,
    );
    const count = heads!.reduce((last, head) => Math.max(last, head), after) - after;
    this.ground.reserve(count);
    this.ground.add(heads!, bodies);
    return united(types, sure, { from: open.from, size: count }, mayRepeat);
  }

  private async evaluateRecursive(keys: readonly string[]): Promise<void> {
    const { store, ground } = this;
    if (!(store instanceof LocalStore)) throw new Error('Recursion needs the embedded database.');
    const component = new Map<string, Rule[]>();
    for (const key of keys) component.set(key, await this.prepared(key));
    const recursion = new Recursion(store, component, this.known, this.options.demands ?? new Map());
    const possible = await recursion.fixpoint('possible', this.options.rounds ?? false);
    for (const [key, relation] of possible) this.rounds.set(key, relation);
    const bodies = atomsOf([...component.values()].flat().flatMap((rule) => rule.body));
    if (!bodies.some((atom) => !component.has(predicateKey(atom)) && this.known(atom).doubtful)) {
      for (const [key, relation] of possible) this.relations.set(key, relation);
      return;
    }
    const sure = await recursion.fixpoint('sure', false);
    const first = ground.lastAtom + 1;
    const open = new Map<string, Relation>();
    for (const [key, { from, types }] of possible) {
      const columns = [...columnNames(types.length), '0 AS once'].join(', ');
      const table = await store.define(
        `SELECT *, ${rank(types.length, ground.lastAtom)} AS atom ` +
          `FROM (SELECT ${columns} FROM ${from} EXCEPT SELECT ${columns} FROM ${sure.get(key)!.from})`,
      );
      ground.reserve(table.size);
      open.set(key, { ...table, types, doubtful: true });
      this.relations.set(key, united(types, sure.get(key)!, table, false));
    }
    ground.markRecursive({ first, last: ground.lastAtom });
    await this.groundRecursive(component, open);
  }

  private async groundRecursive(component: Component, open: ReadonlyMap<string, Relation>): Promise<void> {
    for (const [key, rules] of component) {
      const doubtful = this.instances(rules, 'doubtful').filter(({ literals }) => literals.length > 0);
      if (doubtful.length === 0) continue;
      const { found, args, literals } = this.gathered(doubtful, open.get(key)!.types);
      const head = `${found.lookUp(args, open.get(key)!)}.atom`;
      const select = found.where(`${head} IS NOT NULL`).select([head, ...literals], true);
      const [heads, ...bodies] = await this.fetch(
        `${select} LIMIT ${MAX_GROUND_INSTANCES + 1}`,
        rules[0]!.span,
      );
      this.ground.add(heads!, bodies);
    }
  }

  private instances(rules: readonly Rule[], reading: Reading): Instances[] {
    return rules.map((rule) =>
      instancesOf(
        this.store.dialect,
        rule,
        this.known,
        reading,
        this.options.demands?.get(predicateKey(rule.head[0]!)),
      ),
    );
  }

  /** The doubtful instances of several rules as one table, with the head's values and then the literals. */
  private gathered(
    instances: readonly Instances[],
    types: readonly ColumnType[],
  ): { found: Conjunction; args: Atom['args']; literals: string[] } {
    const width = Math.max(...instances.map(({ literals }) => literals.length));
    const names = Array.from({ length: width }, (_, index) => `literal${index}`);
    const selects = instances.map(({ conjunction, head, literals }) =>
      conjunction.select([
        ...selected(head, types),
        ...names.map((name, index) => `${literals[index] ?? 0} AS ${name}`),
      ]),
    );
    const args = columnNames(types.length).map(variable);
    const relation = { from: `(${selects.join(' UNION ALL ')})`, types };
    return { found: new Conjunction(this.store.dialect, [{ args, relation }]), args, literals: names };
  }

  private async fetch(select: string, span: Span): Promise<Int32Array[]> {
    const [heads = new Int32Array(), ...bodies] = await this.store.integers(select);
    if (heads.length > MAX_GROUND_INSTANCES) {
      const advice =
        'Narrow it with a constant or a comparison, or project columns away in a rule of their own.';
      throw tooMany('derivations from rows in doubt', MAX_GROUND_INSTANCES, advice, span);
    }
    return [heads, ...bodies];
  }

  /** The predicate's rules, with its facts as one table, and no `_` in a negated atom that is in doubt. */
  private async prepared(key: string): Promise<Rule[]> {
    const rules: Rule[] = [];
    const facts: Rule[] = [];
    for (const rule of this.book.rulesOf(key)) {
      const isFact =
        rule.body.length === 0 && rule.head[0]!.args.every((arg) => valueOfTerm(arg) !== undefined);
      const body: Literal[] = [];
      for (const literal of rule.body) body.push(await this.withoutBlanks(literal));
      (isFact ? facts : rules).push({ ...rule, body });
    }
    if (facts.length < 2) return [...facts, ...rules];
    const [first] = facts as [Rule];
    const args = columnNames(first.head[0]!.args.length).map(variable);
    const listed = this.book.freshAtom(args);
    const rows = facts.map((fact) => fact.head[0]!.args.map((arg) => valueOfTerm(arg) as Value));
    this.relations.set(predicateKey(listed), await this.listed(args.length, rows));
    return [{ ...first, head: [{ ...first.head[0]!, args }], body: [positive(listed)] }, ...rules];
  }

  private async withoutBlanks(literal: Literal): Promise<Literal> {
    if (literal.kind !== 'literal' || !literal.negated) return literal;
    const { atom } = literal;
    if (!this.known(atom).doubtful || atom.args.every((arg) => arg.kind !== 'anonymous')) return literal;
    const varies = (column: number): boolean => variableNames(atom.args[column]!).length > 0;
    const args = atom.args.map((arg, column) => (varies(column) ? variable(`c${column}`) : arg));
    const varying = <Item>(items: readonly Item[]): Item[] => items.filter((_, column) => varies(column));
    const projection = this.book.define(varying(args), [positive({ ...atom, args })], literal.span);
    await this.relation(projection);
    return { ...literal, atom: { ...projection, args: varying(atom.args) } };
  }

  private async listed(arity: number, rows: readonly (readonly Value[])[]): Promise<Relation> {
    const names = columnNames(arity);
    const types = names.map((_, column) => typeOfValues(rows.map((row) => row[column]!)));
    const cell = (value: Value, column: number): string =>
      value === null ? 'NULL' : quoteText(cellOfValue(value, types[column]!)!);
    const tuples = rows.map((row) => `(${[...row.map(cell), '0'].join(', ')})`);
    const items = names.map((name, column) => `CAST(${name} AS ${sqlTypeName(types[column]!)}) AS ${name}`);
    const table = await this.store.define(
      `SELECT DISTINCT ${[...items, 'atom'].join(', ')} ` +
        `FROM (VALUES ${tuples.join(', ')}) AS listed(${[...names, 'atom'].join(', ')})`,
    );
    return { ...table, types, doubtful: false };
  }
}

/** Whether two instances may have one head. */
function projects({ head, body }: Rule): boolean {
  const shown = new Set(head[0]!.args.flatMap((arg) => (arg.kind === 'variable' ? [arg.name] : [])));
  return sqlBody(body).positive.some(({ args }) =>
    args.some((arg) => arg.kind === 'anonymous' || (arg.kind === 'variable' && !shown.has(arg.name))),
  );
}

function onlyRenames({ head, body }: Rule): boolean {
  const [literal, ...others] = body;
  if (literal?.kind !== 'literal' || literal.negated || others.length > 0) return false;
  const spelled = ({ args }: Atom): string =>
    args.map((arg) => (arg.kind === 'variable' ? arg.name : '')).join();
  const { args } = literal.atom;
  const distinct = args.every((arg) => arg.kind === 'variable') && variableNames(args).length === args.length;
  return distinct && head[0]!.args.length === args.length && spelled(head[0]!) === spelled(literal.atom);
}

function united(types: readonly ColumnType[], sure: Named, open: Named, repeats: boolean): Relation {
  if (open.size === 0) return { ...sure, types, doubtful: false };
  const items = (atom: string): string => [...columnNames(types.length), atom].join(', ');
  return {
    from:
      `(SELECT ${items('0 AS atom')} FROM ${sure.from} UNION ALL ` +
      `(SELECT ${repeats ? 'DISTINCT ' : ''}${items('atom')} FROM ${open.from}))`,
    size: sure.size === undefined ? undefined : sure.size + open.size!,
    types,
    doubtful: true,
  };
}

export function explainOverflow(error: unknown, span: Span): unknown {
  const overflow =
    error instanceof Error && /^(Out of Range|Conversion) Error|out of range$/.test(error.message);
  if (!overflow) return error;
  return new UserError(
    'integer-overflow',
    'A result here needs more than 64 bits, or 38 digits if a decimal.',
    span,
  );
}
