// A read-only transaction can make no table. So a large result is a common table expression that goes before
// each statement that reads it, and a small one is fetched once and sent back as arrays.
import { quoteText, type TextRow } from '../../data/sql';
import type { SqlConnection } from '../../data/tables';
import type { Dialect, Kept, Named, Store } from './store';

const POSTGRES: Dialect = {
  // IS NOT DISTINCT FROM would force a nested loop.
  same: (left, right) => `ARRAY[${left}] = ARRAY[${right}]`,
  binary: (text) => `(${text}) COLLATE "C"`,
  integerDivision: '/',
  ridType: 'TEXT',
  antiJoin: (table, condition) => ({ where: `NOT EXISTS (SELECT 1 FROM ${table} WHERE ${condition})` }),
};

const NAME = /\brepairlog_step_\d+\b/g;

function arrayLiteral(cells: readonly (string | null)[]): string {
  const items = cells.map((cell) => (cell === null ? 'NULL' : `"${cell.replace(/["\\]/g, '\\$&')}"`));
  return quoteText(`{${items.join(',')}}`);
}

export class PostgresStore implements Store {
  readonly dialect = POSTGRES;
  private readonly definitions = new Map<string, { select: string; reads: readonly string[] }>();

  private constructor(private readonly snapshot: SqlConnection) {}

  static async open(snapshot: SqlConnection): Promise<PostgresStore> {
    // The planner has no statistics on our expressions, and a wrong guess of "one row" is quadratic.
    await snapshot.rows(
      `SELECT set_config('enable_nestloop', 'off', true), set_config('jit', 'off', true), ` +
        `set_config('work_mem', greatest(pg_size_bytes(current_setting('work_mem')) / 1024, 131072) || 'kB', true)`,
    );
    return new PostgresStore(snapshot);
  }

  async rows(select: string): Promise<TextRow[]> {
    const needed = new Set(select.match(NAME));
    for (const name of needed) for (const read of this.definitions.get(name)?.reads ?? []) needed.add(read);
    const prelude = [...this.definitions]
      .filter(([name]) => needed.has(name))
      .map(([name, definition]) => `${name} AS (${definition.select})`);
    return this.snapshot.rows(prelude.length > 0 ? `WITH ${prelude.join(',\n')}\n${select}` : select);
  }

  async integers(select: string): Promise<Int32Array[]> {
    const rows = await this.rows(select);
    return (rows[0] ?? []).map((_, column) => Int32Array.from(rows, (row) => Number(row[column] ?? -1)));
  }

  async define(select: string): Promise<Named> {
    return { from: this.name(select, select.match(NAME) ?? []) };
  }

  async keep(select: string, columns: Readonly<Record<string, string>>): Promise<Kept> {
    const rows = await this.rows(select);
    const arrays = Object.values(columns).map((type, column) => {
      const array = `CAST(${arrayLiteral(rows.map((row) => row[column]!))} AS ${type}[])`;
      return type === 'TEXT' ? `${array} COLLATE "C"` : array;
    });
    return { from: this.unnested(Object.keys(columns), arrays), size: rows.length };
  }

  async integerTable(columns: Readonly<Record<string, Int32Array>>): Promise<string> {
    const arrays = Object.values(columns).map((cells) => `CAST('{${cells.join(',')}}' AS INTEGER[])`);
    return this.unnested(Object.keys(columns), arrays);
  }

  private unnested(names: readonly string[], arrays: readonly string[]): string {
    return this.name(`SELECT * FROM unnest(${arrays.join(', ')}) AS kept(${names.join(', ')})`, []);
  }

  private name(select: string, reads: readonly string[]): string {
    const name = `repairlog_step_${this.definitions.size}`;
    this.definitions.set(name, { select, reads });
    return name;
  }
}
