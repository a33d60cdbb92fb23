import type { LocalDatabase } from './duckdb';
import { columnNames, quoteText, type TextRow } from './sql';

export interface LoadTuning {
  /** Up to this many rows are typed in JavaScript, which spares a small table most SQL statements. */
  readonly rowsInMemory: number;
  /** From this size on, DuckDB reads a regular CSV file itself. */
  readonly directBytes: number;
}

export const LOAD_TUNING: LoadTuning = { rowsInMemory: 4000, directBytes: 200_000 };

/** A source's rows before they have types: in memory while they are few, then in DuckDB, numbered by rowid. */
export class RowStore {
  rows: TextRow[] = [];
  table: string | undefined;
  count = 0;
  /** The columns of `table` that are BIGINT already. The others are text. */
  integers: readonly boolean[] = [];

  constructor(
    readonly database: LocalDatabase,
    readonly width: number,
    readonly tuning: LoadTuning,
  ) {}

  async add(rows: readonly TextRow[]): Promise<void> {
    this.count += rows.length;
    if (this.table) return this.database.append(this.table, rows);
    this.rows = this.rows.concat(rows);
    if (this.count <= this.tuning.rowsInMemory) return;
    this.table = this.database.freshName('rows');
    await this.database.createText(this.table, columnNames(this.width), this.rows.splice(0));
  }

  /** Takes all rows at once, from a query whose columns are `c0`, `c1`, … */
  async fill(select: string, integers: readonly boolean[]): Promise<void> {
    const table = this.database.freshName('rows');
    this.count = await this.database.run(`CREATE TABLE ${table} AS ${select}`);
    this.table = table;
    this.integers = integers;
  }

  async firstRowWith(column: number, cell: string): Promise<number> {
    if (!this.table) return this.rows.findIndex((row) => row[column] === cell);
    const sql = `SELECT min(rowid) FROM ${this.table} WHERE CAST(c${column} AS TEXT) = ${quoteText(cell)}`;
    return Number((await this.database.rows(sql))[0]![0]);
  }

  async clear(): Promise<void> {
    const { table } = this;
    Object.assign(this, { rows: [], table: undefined, count: 0, integers: [] });
    if (table) await this.database.run(`DROP TABLE ${table}`);
  }
}
