import type { CoreConstraint, Preference } from '../../analysis/program';
import { columnNames } from '../../data/sql';
import { type ColumnType, type Typed, unionType } from '../sql/expressions';
import { columnsOf, declaredColumns, type Relation, selected } from '../sql/relation';
import { type Dialect, type Kept, type Store, unmatched } from '../sql/store';
import type { Rows } from './violations';

export type Reason = CoreConstraint | Preference;

/** A table with its rows in doubt. */
export interface DoubtfulTable {
  readonly stored: Relation;
  /** Those of `stored`, widened for the rows that could be inserted. */
  readonly types: readonly ColumnType[];
  /** The stored rows in doubt and then the rows that could be inserted, with `rid` and `atom`. */
  readonly doubtful?: Kept;
  /** The same without the rows that are settled as absent, and with atom 0 for those settled as present. */
  readonly settled?: string;
}

/** The stored rows, as `s`, that are not among the `rids`. */
export function withoutRows(dialect: Dialect, stored: Rows, rids: string): string {
  return unmatched(dialect, `${stored.from} AS s`, `${rids} AS d`, 'd.rid = s.rid');
}

/** The rows that may be in a repair, with `rid` too. Each atom is raised by `offset`. */
export function relationOf(
  dialect: Dialect,
  { stored, types, doubtful, settled }: DoubtfulTable,
  offset: number,
): Relation {
  if (!doubtful) return stored;
  const sure = [...selected(columnsOf('s', stored.types), types), 's.rid', '0 AS atom'];
  const open = [...columnNames(types.length), 'rid', `CASE WHEN atom > 0 THEN atom + ${offset} ELSE 0 END`];
  return {
    from:
      `(SELECT ${sure.join(', ')} FROM ${withoutRows(dialect, stored, doubtful.from)} ` +
      `UNION ALL SELECT ${open.join(', ')} FROM ${settled ?? doubtful.from})`,
    size: stored.size === undefined ? undefined : Math.max(stored.size, doubtful.size),
    types,
    doubtful: true,
  };
}

/** What is known so far of the stored rows that a repair could delete, and of the rows it could insert. */
export class TableDoubt {
  types: readonly ColumnType[];
  private inserted: Kept | undefined;
  private readonly reasons = new Map<Reason, Kept>();

  constructor(
    private readonly store: Store,
    readonly stored: Relation,
  ) {
    this.types = stored.types;
  }

  get insertableCount(): number {
    return this.inserted?.size ?? 0;
  }

  /** The stored rows and those that could be inserted. */
  get possible(): Rows {
    if (!this.inserted) return this.stored;
    return {
      from: `(${this.storedRows(`${this.stored.from} AS s`)} UNION ALL ${this.insertable()})`,
      types: this.types,
    };
  }

  /** A table of the `rid`s that are in doubt for a reason that `counts`; undefined if there are none. */
  deletable(counts: (reason: Reason) => boolean = () => true): string | undefined {
    const selects = [...this.reasons]
      .filter(([reason]) => counts(reason))
      .map(([, rids]) => `SELECT rid FROM ${rids.from}`);
    return selects.length > 0 ? `(${selects.join(' UNION ALL ')})` : undefined;
  }

  /** `rids` must give all that this reason has given before. Says whether it gives more. */
  async doubt(reason: Reason, rids: string): Promise<boolean> {
    const kept = await this.store.keep(`SELECT DISTINCT rid FROM (${rids}) AS r WHERE rid IS NOT NULL`, {
      rid: this.store.dialect.ridType,
    });
    if (kept.size <= (this.reasons.get(reason)?.size ?? 0)) return false;
    this.reasons.set(reason, kept);
    return true;
  }

  /** `select` makes a SELECT of the given items for rows that are not yet possible. Says whether there are any. */
  async insert(values: readonly Typed[], select: (items: readonly string[]) => string): Promise<boolean> {
    const types = this.types.map((type, column) => {
      const widened = unionType(type, values[column]!.type);
      return type.kind === 'text' ? { ...type, nullable: widened.nullable } : widened;
    });
    const once = '0 AS once';
    const earlier = this.inserted
      ? ` UNION SELECT ${[...selected(columnsOf('i', this.types), types), once].join(', ')} FROM ${this.inserted.from} AS i`
      : '';
    const kept = await this.store.keep(select([...selected(values, types), once]) + earlier, {
      ...declaredColumns(types),
      once: 'INTEGER',
    });
    if (kept.size === this.insertableCount) return false;
    this.inserted = kept;
    this.types = types;
    return true;
  }

  /** Gives the rows in doubt their atoms, from `after + 1`. */
  async numbered(after: number): Promise<DoubtfulTable> {
    const { stored, types } = this;
    const deletable = this.deletable();
    const parts = [
      ...(deletable
        ? [this.storedRows(`${stored.from} AS s WHERE rid IN (SELECT rid FROM ${deletable} AS d)`)]
        : []),
      ...(this.inserted ? [this.insertable()] : []),
    ];
    if (parts.length === 0) return { stored, types };
    const order = ['rid NULLS LAST', ...(this.inserted ? columnNames(types.length) : [])].join(', ');
    const doubtful = await this.store.keep(
      `SELECT *, CAST(${after} + row_number() OVER (ORDER BY ${order}) AS INTEGER) AS atom ` +
        `FROM (${parts.join(' UNION ALL ')}) AS r`,
      { ...declaredColumns(types), rid: this.store.dialect.ridType, atom: 'INTEGER' },
    );
    return { stored, types, doubtful };
  }

  private storedRows(from: string): string {
    return `SELECT ${[...selected(columnsOf('s', this.stored.types), this.types), 'rid'].join(', ')} FROM ${from}`;
  }

  private insertable(): string {
    const items = [...columnNames(this.types.length), `CAST(NULL AS ${this.store.dialect.ridType}) AS rid`];
    return `SELECT ${items.join(', ')} FROM ${this.inserted!.from}`;
  }
}
