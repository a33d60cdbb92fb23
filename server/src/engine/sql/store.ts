// Where the engine's SQL runs. The plan is the same in the embedded DuckDB and in a PostgreSQL server.
import type { LocalDatabase } from '../../data/duckdb';
import type { TextRow } from '../../data/sql';
import type { SqlConnection } from '../../data/tables';
import type { Run } from '../run';

export interface Dialect {
  /** Equality under which null equals null, in a form that the database can hash. */
  same(left: string, right: string): string;
  /** Text that orders by code point. */
  binary(text: string): string;
  readonly integerDivision: string;
  readonly ridType: string;
  /** What follows a FROM list, or else goes into its WHERE, to keep only rows with no partner in `table`. */
  antiJoin(table: string, condition: string): { readonly join: string } | { readonly where: string };
}

/** Fit to follow FROM: the rows of `table` that have no partner in `other`. */
export function unmatched(dialect: Dialect, table: string, other: string, condition: string): string {
  const anti = dialect.antiJoin(other, condition);
  return `${table} ${'join' in anti ? anti.join : `WHERE ${anti.where}`}`;
}

/** A result that later statements may read. */
export interface Named {
  readonly from: string;
  /** Absent where counting would cost a pass over the data. */
  readonly size?: number;
}

export interface Kept extends Named {
  readonly size: number;
}

export interface Store extends SqlConnection {
  readonly dialect: Dialect;
  /** Names a result that may be as large as the data. It may be computed again wherever it is read. */
  define(select: string): Promise<Named>;
  /** Computes a result that is as small as the conflicts. `columns` gives the SQL type of each, in order. */
  keep(select: string, columns: Readonly<Record<string, string>>): Promise<Kept>;
  integers(select: string): Promise<Int32Array[]>;
  integerTable(columns: Readonly<Record<string, Int32Array>>): Promise<string>;
}

const DUCKDB: Dialect = {
  same: (left, right) => `${left} IS NOT DISTINCT FROM ${right}`,
  binary: (text) => text,
  integerDivision: '//',
  ridType: 'BIGINT',
  // NOT EXISTS would first make the outer values distinct.
  antiJoin: (table, condition) => ({ join: `ANTI JOIN ${table} ON ${condition}` }),
};

/** Results are tables, which last until `release`. */
export class LocalStore implements Store {
  readonly dialect = DUCKDB;
  private readonly tables = new Set<string>();

  constructor(
    readonly database: LocalDatabase,
    private readonly run: Run,
  ) {}

  async execute(statement: string): Promise<number> {
    this.run.check();
    return this.database.run(statement);
  }

  async rows(select: string): Promise<TextRow[]> {
    this.run.check();
    return this.database.rows(select);
  }

  async integers(select: string): Promise<Int32Array[]> {
    this.run.check();
    return this.database.integers(select);
  }

  async define(select: string): Promise<Kept> {
    const from = this.freshTable();
    return { from, size: await this.execute(`CREATE TABLE ${from} AS ${select}`) };
  }

  keep(select: string): Promise<Kept> {
    return this.define(select);
  }

  async integerTable(columns: Readonly<Record<string, Int32Array>>): Promise<string> {
    const name = this.freshTable();
    await this.database.createIntegers(name, Object.keys(columns), Object.values(columns));
    return name;
  }

  /** `columns` gives the SQL type to which each cell is cast. */
  async tableOf(columns: Readonly<Record<string, string>>, rows: readonly TextRow[]): Promise<Kept> {
    const from = this.freshTable();
    const declared = Object.entries(columns).map(([name, type]) => `${name} ${type}`);
    await this.execute(`CREATE TABLE ${from} (${declared.join(', ')})`);
    await this.database.append(from, rows);
    return { from, size: rows.length };
  }

  /** The table outlives this store; the caller drops it. */
  disown(table: string): void {
    this.tables.delete(table);
  }

  async release(): Promise<void> {
    const drops = [...this.tables].map((table) => `DROP TABLE IF EXISTS ${table}`);
    this.tables.clear();
    if (drops.length > 0) await this.database.run(drops.join(';'));
  }

  private freshTable(): string {
    const name = this.database.freshName('step');
    this.tables.add(name);
    return name;
  }
}
