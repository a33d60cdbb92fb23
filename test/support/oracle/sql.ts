// SQL on one repair, answered by SQLite.
import sqlite from 'node-sqlite3-wasm';
import type { Datum, Fact } from './matching';

/** `columns` has the tables' columns by name. The query's own columns must have different names. */
export function runSql(
  sql: string,
  columns: ReadonlyMap<string, string[]>,
  rows: readonly Fact[],
): Datum[][] {
  const database = new sqlite.Database();
  try {
    database.exec('PRAGMA case_sensitive_like = ON');
    for (const [table, names] of columns) database.exec(`CREATE TABLE "${table}" ("${names.join('", "')}")`);
    for (const [table, ...values] of rows.filter(([name]) => columns.has(name))) {
      database.run(`INSERT INTO "${table}" VALUES (${values.map(() => '?').join(', ')})`, values);
    }
    return database.all(sql).map((row) => Object.values(row) as Datum[]);
  } finally {
    database.close();
  }
}
