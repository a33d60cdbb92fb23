// Loads the tables of a program, with no engine, for the tests of the data layer.
import { join } from 'node:path';
import { analyze } from '../../server/src/analysis/analyze';
import { readDocuments } from '../../server/src/analysis/documents';
import { printValue } from '../../server/src/analysis/value';
import { LocalDatabase } from '../../server/src/data/duckdb';
import { readHeaders } from '../../server/src/data/headers';
import { loadTable } from '../../server/src/data/load';
import type { LoadTuning } from '../../server/src/data/row-store';
import { valueOfCell } from '../../server/src/data/sql';
import type { DataAccess } from '../../server/src/data/tables';
import { readSourceFile } from '../../server/src/data/text-file';
import { UserError } from '../../server/src/syntax/diagnostic';

export const ROUTES: Record<string, LoadTuning> = {
  'in memory': { rowsInMemory: Infinity, directBytes: Infinity },
  'typed in SQL': { rowsInMemory: 0, directBytes: Infinity },
  'read by DuckDB': { rowsInMemory: 0, directBytes: 0 },
};

/** Rejects with the first error. */
export async function programIn(folder: string, text: string, access: DataAccess = {}) {
  const workspace = readDocuments([{ path: join(folder, 'main.dl'), text }], readSourceFile);
  const { headers, diagnostics } = await readHeaders(analyze(workspace), { ...access, remote: true });
  const program = analyze(workspace, headers);
  const error = [...diagnostics, ...program.diagnostics].find(({ severity }) => severity === 'error');
  if (error) throw new UserError(error.code, error.message, error.span);
  return program;
}

let shared: Promise<LocalDatabase> | undefined;

export const sharedDatabase = () => (shared ??= LocalDatabase.open());

/** The program's first table. Its rows are in the source's order, and written as facts would write them. */
export async function readTable(folder: string, text: string, tuning?: LoadTuning, access: DataAccess = {}) {
  const [table] = (await programIn(folder, text, access)).tables.values();
  const database = await sharedDatabase();
  const loaded = await loadTable(database, table!, access, [], tuning);
  try {
    const cells = await database.rows(`SELECT * FROM ${loaded.from} ORDER BY rid`);
    const values = cells.map(([, ...row]) =>
      row.map((cell, column) => valueOfCell(cell, loaded.types[column]!)),
    );
    const origins = await loaded.origins(cells.map(([rid]) => Number(rid)));
    return {
      columns: table!.columns!.map(({ name }) => name),
      kinds: loaded.types.map(({ kind }) => kind),
      nullable: loaded.types.map(({ nullable }) => nullable),
      values,
      rows: values.map((row) => row.map(printValue).join(', ')),
      lines: origins.map(({ line }) => line),
      merged: loaded.merged,
      notes: loaded.notes.join('\n'),
    };
  } finally {
    await loaded.drop();
  }
}
