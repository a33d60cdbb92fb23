// The least fixpoint of rules that depend on each other, in the embedded database.
import { predicateKey } from '../../analysis/program';
import { variable } from '../../syntax/build';
import type { Atom, Rule } from '../../syntax/tree';
import { termsOf } from '../../syntax/walk';
import { columnNames } from '../../data/sql';
import { MAX_ARITHMETIC_ROUNDS, MAX_DERIVED_ROWS, tooMany } from '../limits';
import { Conjunction } from '../sql/conjunction';
import { type ColumnType, sameType } from '../sql/expressions';
import { declaredColumns, emptyRelation, type Relation, selected, unionTypes } from '../sql/relation';
import type { LocalStore } from '../sql/store';
import { type Demand, instancesOf, sqlBody } from './sql-rules';
import { type Steps, stepsOf, walkClosure } from './walk-closure';

/** The rules of one component, by the predicate that they derive. */
export type Component = ReadonlyMap<string, readonly Rule[]>;

/** Arithmetic that makes no more rows than this may take any number of rounds. */
const MAX_COUNTED_ROWS = 12_000;

const MAX_WALKED_ROWS = 3_000_000;

type Bound = 'sure' | 'possible';

export class Recursion {
  private readonly types = new Map<string, readonly ColumnType[]>();
  private readonly calculating: Rule | undefined;

  /** `below` gives the relations that are not of the component. */
  constructor(
    private readonly store: LocalStore,
    private readonly component: Component,
    private readonly below: (atom: Atom) => Relation,
    private readonly demands: ReadonlyMap<string, Demand>,
    private readonly sqlRounds: number,
  ) {
    const calculates = (rule: Rule): boolean =>
      termsOf(sqlBody(rule.body).tests)
        .concat(termsOf(rule.head))
        .some((term) => term.kind === 'arithmetic');
    this.calculating = [...component.values()]
      .flat()
      .find((rule) => this.recursiveAtoms(rule).length > 0 && calculates(rule));
    this.inferTypes();
  }

  /** With `rounds`, each row has a column `round`, and some derivation of it reads only earlier rounds. */
  async fixpoint(bound: Bound, rounds: boolean): Promise<Map<string, Relation>> {
    const [[key, rules], ...others] = [...this.component] as [[string, readonly Rule[]], ...unknown[]];
    const linear = others.length === 0 && rules.every((rule) => this.recursiveAtoms(rule).length <= 1);
    const steps = linear && !this.calculating ? this.steps(key, bound) : undefined;
    if (linear && !steps && !rounds && this.types.get(key)!.length > 0) {
      // One statement is quicker than one for each round, but it cannot count its rounds.
      const most = this.calculating ? MAX_COUNTED_ROWS : MAX_DERIVED_ROWS;
      const relation = await this.recursiveQuery(key, bound, most + 1);
      if (relation.size! <= most) return new Map([[key, relation]]);
      this.checkLimits(key, relation.size!, 0);
    }
    return this.semiNaive(bound, steps);
  }

  private steps(key: string, bound: Bound): Steps[] | undefined {
    const demand = this.demands.get(key);
    const all = this.component.get(key)!.flatMap((rule) =>
      this.recursiveAtoms(rule).map((call) =>
        stepsOf(rule, call, this.types.get(key)!, (step) => {
          const instances = instancesOf(this.store.dialect, step, this.below, bound);
          const demanded = demand?.columns.map((column) => rule.head[0]!.args[column]!);
          // A demand only saves work, so it can be left out where a step does not see its columns.
          if (demanded?.every((term) => step.head[0]!.args.includes(term)))
            instances.conjunction.within(demanded, demand!.relation);
          return instances;
        }),
      ),
    );
    return all.every((steps) => steps !== undefined) ? all : undefined;
  }

  private recursiveAtoms(rule: Rule): Atom[] {
    return sqlBody(rule.body).positive.filter((atom) => this.component.has(predicateKey(atom)));
  }

  private inferTypes(): void {
    const arity = (key: string): number => this.component.get(key)![0]!.head[0]!.args.length;
    for (const key of this.component.keys()) this.types.set(key, unionTypes(arity(key), []));
    for (let changed = true; changed;) {
      changed = false;
      for (const [key, rules] of this.component) {
        const known = this.types.get(key)!;
        const relationOf = this.relations((atom) => this.empty(predicateKey(atom)).from);
        const heads = rules.map((rule) => instancesOf(this.store.dialect, rule, relationOf, 'possible').head);
        const types = unionTypes(known.length, [known, ...heads.map((head) => head.map(({ type }) => type))]);
        changed ||= types.some((type, column) => !sameType(type, known[column]!));
        this.types.set(key, types);
      }
    }
  }

  private empty(key: string): Relation {
    return emptyRelation(this.types.get(key)!);
  }

  private relations(fromOf: (recursive: Atom) => string): (atom: Atom) => Relation {
    return (atom) => {
      const types = this.types.get(predicateKey(atom));
      return types ? { from: fromOf(atom), types, doubtful: false } : this.below(atom);
    };
  }

  private select(rule: Rule, bound: Bound, fromOf: (recursive: Atom) => string): string {
    const key = predicateKey(rule.head[0]!);
    const { conjunction, head } = instancesOf(
      this.store.dialect,
      rule,
      this.relations(fromOf),
      bound,
      this.demands.get(key),
    );
    const types = this.types.get(key)!;
    return conjunction.select([...selected(head, types), '0 AS atom']);
  }

  private async recursiveQuery(key: string, bound: Bound, limit: number): Promise<Relation> {
    const selects = (recursive: boolean): string[] =>
      this.component
        .get(key)!
        .filter((rule) => this.recursiveAtoms(rule).length > 0 === recursive)
        .map((rule) => this.select(rule, bound, () => 'reached'));
    const start = [`SELECT * FROM ${this.empty(key).from}`, ...selects(false)].join(' UNION ALL ');
    const table = await this.store.define(
      `WITH RECURSIVE reached AS ((${start}) UNION (${selects(true).join(' UNION ALL ')})) SELECT * FROM reached LIMIT ${limit}`,
    );
    return { ...table, types: this.types.get(key)!, doubtful: false };
  }

  private async semiNaive(bound: Bound, steps: readonly Steps[] | undefined): Promise<Map<string, Relation>> {
    const tables = new Map<string, Relation & { size: number; lastRound: number }>();
    for (const [key, types] of this.types) {
      const { from } = await this.store.tableOf({ ...declaredColumns(types), round: 'INTEGER' }, []);
      tables.set(key, { from, types, doubtful: false, size: 0, lastRound: 0 });
    }
    const tableOf = (atom: Atom): string => tables.get(predicateKey(atom))!.from;
    for (let round = 1, quiet = 0; quiet < tables.size;) {
      for (const [key, table] of tables) {
        const selects = this.component.get(key)!.flatMap((rule) => {
          if (table.lastRound === 0) return [this.select(rule, bound, tableOf)];
          return this.recursiveAtoms(rule).map((fresh) =>
            this.select(rule, bound, (atom) =>
              atom === fresh ? `(FROM ${tableOf(atom)} WHERE round >= ${table.lastRound})` : tableOf(atom),
            ),
          );
        });
        const added = await this.insertNew(table, selects, round);
        table.lastRound = round++;
        table.size += added;
        quiet = added > 0 ? 0 : quiet + 1;
        this.checkLimits(key, table.size, round / tables.size);
        const isDeep =
          steps && added > 0 && table.lastRound === this.sqlRounds + 1 && table.size <= MAX_WALKED_ROWS;
        if (isDeep && (await walkClosure(this.store, table, steps, table.lastRound, MAX_WALKED_ROWS)))
          return tables;
      }
    }
    return tables;
  }

  private insertNew(table: Relation, selects: readonly string[], round: number): Promise<number> {
    const args = columnNames(table.types.length).map(variable);
    const found = { from: `(${selects.join(' UNION ALL ')})`, types: table.types };
    const fresh = new Conjunction(this.store.dialect, [{ args, relation: found }]);
    fresh.without(args, table);
    const items = [...args.map((arg) => fresh.value(arg).sql), String(round)];
    return this.store.execute(`INSERT INTO ${table.from} ${fresh.select(items, true)}`);
  }

  private checkLimits(key: string, rows: number, rounds: number): void {
    const advice = 'The recursion may never end: bound it with a comparison.';
    if (this.calculating && rounds > MAX_ARITHMETIC_ROUNDS) {
      throw tooMany('rounds of arithmetic', MAX_ARITHMETIC_ROUNDS, advice, this.calculating.span);
    }
    if (rows > MAX_DERIVED_ROWS) {
      throw tooMany('rows', MAX_DERIVED_ROWS, advice, this.component.get(key)!.at(-1)!.span);
    }
  }
}
