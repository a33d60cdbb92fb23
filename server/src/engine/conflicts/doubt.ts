// Finds the rows in doubt: those in a violation and, to a fixpoint, those that a repair of them could drag in.
import { sidesOf } from '../../analysis/constraint-graph';
import {
  type CoreConstraint,
  type Implied,
  type Preference,
  predicateKey,
  type Program,
} from '../../analysis/program';
import { variable } from '../../syntax/build';
import type { Atom } from '../../syntax/tree';
import { variableNames } from '../../syntax/walk';
import { MAX_ARITHMETIC_ROUNDS, MAX_GROUND_INSTANCES, tooMany } from '../limits';
import { Conjunction } from '../sql/conjunction';
import { constant } from '../sql/expressions';
import { declaredColumns, filtered, type Relation, selected } from '../sql/relation';
import type { Named, Store } from '../sql/store';
import { bansOn } from './bans';
import { sourcesOf } from './conflicts';
import { supportOfDenial } from './derived-denials';
import { preferredPairs } from './preferences';
import { predicatesOf, type Scope } from './scopes';
import { type Reason, TableDoubt, withoutRows } from './table-doubt';
import { isPadded, type Rows, rowsInGroups, violatedGroups, violationsOf } from './violations';

const isPreference = (reason: Reason): reason is Preference => 'higher' in reason;

/**
 * A row that only this dependency puts in doubt gives way to another with the same determinant. If that covers
 * what the atom asks for, every repair has a match, and the rows that refer to it are in no doubt.
 */
function leavesMatch(reason: Reason, target: Atom): boolean {
  if (isPreference(reason) || reason.kind !== 'dependency') return false;
  return target.args.every((arg, column) => arg.kind === 'anonymous' || reason.determinant.includes(column));
}

export class Doubt {
  readonly tables: ReadonlyMap<string, TableDoubt>;
  /** Each preference's `higher` and `lower` rids. */
  readonly pairs = new Map<Preference, Named>();
  /** Whether some rows were put in doubt wholesale. */
  overestimated = false;
  private readonly sources: ReadonlyMap<Reason, number>;
  private readonly pending: Set<Reason>;

  constructor(
    private readonly store: Store,
    private readonly program: Program,
    private readonly scope: Scope,
    stored: ReadonlyMap<string, Relation>,
  ) {
    this.tables = new Map(scope.tables.map((key) => [key, new TableDoubt(store, stored.get(key)!)]));
    // Dependencies come last, since they must be checked again after each insertion.
    const ordered = [...scope.constraints, ...scope.preferences].sort(
      (left, right) => Number('determinant' in left.item) - Number('determinant' in right.item),
    );
    this.sources = new Map(ordered.map(({ item, source }) => [item, source]));
    this.pending = new Set(this.sources.keys());
  }

  async spread(maxRounds: number): Promise<void> {
    for (const { item } of this.scope.preferences) {
      this.pairs.set(item, await preferredPairs(this.store, item, (atom) => this.tableOf(atom).stored));
    }
    const rounds = new Map<Reason, number>();
    for (const reason of this.pending) {
      this.pending.delete(reason);
      const round = (rounds.get(reason) ?? 0) + 1;
      rounds.set(reason, round);
      if (round > MAX_ARITHMETIC_ROUNDS)
        throw this.tooMany(reason, 'rounds of insertions', MAX_ARITHMETIC_ROUNDS);
      // A chain of references would take a pass over the table for each link.
      if (round === maxRounds + 1) await this.doubtAll(reason);
      await this.apply(reason);
    }
  }

  isDerived(constraint: CoreConstraint): boolean {
    return predicatesOf(constraint).some((key) => !this.tables.has(key));
  }

  /** The stored rows such that, if one matches the atom, some match is in every repair. */
  readonly reliableMatches = (target: Atom): Rows => {
    const table = this.tableOf(target);
    const unreliable = table.deletable((reason) => !leavesMatch(reason, target));
    if (!unreliable) return table.stored;
    return {
      from: `(SELECT s.* FROM ${withoutRows(this.store.dialect, table.stored, unreliable)})`,
      types: table.stored.types,
    };
  };

  private tableOf(atom: Atom): TableDoubt {
    return this.tables.get(predicateKey(atom))!;
  }

  private async apply(reason: Reason): Promise<void> {
    if (isPreference(reason)) {
      const higher = this.tableOf(reason.higher).deletable();
      const lower = `SELECT lower AS rid FROM ${this.pairs.get(reason)!.from} WHERE higher IN (SELECT rid FROM ${higher} AS d)`;
      if (higher) await this.doubt(predicateKey(reason.lower), reason, lower);
    } else if (reason.kind === 'dependency') {
      const rows = this.tables.get(reason.table)!.possible;
      await this.doubt(
        reason.table,
        reason,
        `SELECT t.rid FROM ${rowsInGroups(reason, rows, violatedGroups(reason, rows))}`,
      );
    } else if (this.isDerived(reason)) {
      const possible = new Map([...this.tables].map(([key, table]) => [key, table.possible]));
      for (const [key, rids] of await supportOfDenial(this.store, this.program, reason, possible)) {
        await this.doubt(key, reason, rids);
      }
    } else {
      await this.applyImplied(reason);
    }
  }

  private async applyImplied(constraint: Implied): Promise<void> {
    const { store } = this;
    const found = violationsOf(
      store.dialect,
      constraint,
      (atom) => this.tableOf(atom).possible,
      this.reliableMatches,
    );
    const args = variableNames(constraint.head).map(variable);
    const values = args.map((arg) => found.value(arg));
    const types = values.map(({ type }) => type);
    const rids = found.aliases.map((alias, index) => `${alias}.rid AS rid${index}`);
    const ridTypes = Object.fromEntries(rids.map((_, index) => [`rid${index}`, store.dialect.ridType]));
    const violations = await store.keep(
      `${found.select([...selected(values, types), ...rids, '0 AS once'])} LIMIT ${MAX_GROUND_INSTANCES + 1}`,
      { ...declaredColumns(types), ...ridTypes, once: 'INTEGER' },
    );
    if (violations.size === 0) return;
    if (violations.size > MAX_GROUND_INSTANCES)
      throw this.tooMany(constraint, 'violations', MAX_GROUND_INSTANCES);

    for (const key of new Set(constraint.body.map(predicateKey))) {
      const selects = constraint.body.flatMap((atom, index) =>
        predicateKey(atom) === key ? [`SELECT rid${index} AS rid FROM ${violations.from}`] : [],
      );
      await this.doubt(key, constraint, selects.join(' UNION ALL '));
    }
    for (const target of constraint.head.filter((atom) => bansOn(this.program, atom).length === 0)) {
      const table = this.tableOf(target);
      const called = new Conjunction(store.dialect, [{ args, relation: { ...violations, types } }]);
      const padded = target.args.map((arg) =>
        arg.kind === 'anonymous' ? constant(null) : called.value(arg),
      );
      called.without(target.args, filtered(table.possible, isPadded(target)));
      if (await table.insert(padded, (items) => called.select(items, true)))
        this.wakeReaders(predicateKey(target));
    }
  }

  private async doubtAll(reason: Reason): Promise<void> {
    if (!isPreference(reason) && (reason.kind === 'dependency' || reason.head.length === 0)) return;
    this.overestimated = true;
    for (const atom of isPreference(reason) ? [reason.lower] : reason.body) {
      await this.doubt(predicateKey(atom), reason, `SELECT rid FROM ${this.tableOf(atom).stored.from} AS s`);
    }
  }

  private async doubt(key: string, reason: Reason, rids: string): Promise<void> {
    if (!(await this.tables.get(key)!.doubt(reason, rids))) return;
    for (const other of this.sources.keys()) {
      const affected = isPreference(other)
        ? predicateKey(other.higher) === key
        : other.kind !== 'dependency' &&
          other.head.some((atom) => predicateKey(atom) === key && !leavesMatch(reason, atom));
      if (affected) this.pending.add(other);
    }
  }

  private wakeReaders(key: string): void {
    for (const { item } of this.scope.constraints) {
      if (sidesOf(item).left.includes(key) || this.isDerived(item)) this.pending.add(item);
    }
  }

  private tooMany(reason: Reason, what: string, limit: number): Error {
    const advice = 'Narrow the constraint; #key and #fd never list their violations in pairs.';
    return tooMany(what, limit, advice, sourcesOf(this.program)[this.sources.get(reason)!]!);
  }
}
