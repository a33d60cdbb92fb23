import type { Table } from '../../analysis/program';
import { pickColumns } from '../pick-columns';
import type { DataAccess } from '../tables';
import { withDatabase } from './connect';
import type { DatabaseReader } from './reader';

export interface SourceNames {
  readonly dialect: DatabaseReader['dialect'];
  /** In quotes. */
  readonly table: string;
  /** Without quotes, one for each of the table's columns. */
  readonly columns: readonly string[];
}

/** How its database spells a table that is declared `from` it, with no SQL. */
export function sourceNames(table: Table, access: DataAccess): Promise<SourceNames> {
  if (table.source?.kind !== 'database') throw new Error(`${table.name} is in no database.`);
  return withDatabase(table.source.database, access, async (reader) => {
    const source = await reader.source(table);
    const columns = pickColumns(table, source).map((column) => source.headers[column]!);
    return { dialect: reader.dialect, table: source.relation!, columns };
  });
}
