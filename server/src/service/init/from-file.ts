// A file has no catalogue, so its constraints are only suggested.
import type { Table } from '../../analysis/program';
import { LocalDatabase } from '../../data/duckdb';
import { loadTable } from '../../data/load';
import { withSource } from '../../data/open-source';
import { isNumeric } from '../../data/sql';
import type { DataAccess, LoadedTable } from '../../data/tables';
import { BadCell } from '../../data/values/bad-cell';
import { areOtherDates, isoDates } from '../../data/values/dates';
import { pathFrom } from '../../programs/repair/table-declarations';
import { GENERATED } from '../../syntax/source';
import { encodeString } from '../../syntax/strings';
import { columnName, comment, listing, type Draft } from './draft';

/** Whether the column has dates that are not in ISO form, and that can be read in one way only. */
async function holdsDates(
  database: LocalDatabase,
  { from, types }: LoadedTable,
  column: number,
): Promise<boolean> {
  if (isNumeric(types[column]!)) return false;
  const cells = async (limit: string): Promise<string[]> =>
    (
      await database.rows(
        `SELECT DISTINCT * FROM (SELECT c${column} FROM ${from} WHERE c${column} IS NOT NULL ${limit})`,
      )
    ).flat() as string[];
  if (!areOtherDates(await cells('LIMIT 20'))) return false;
  try {
    return isoDates(await cells(''), undefined).length > 0;
  } catch (error) {
    if (error instanceof BadCell) return false;
    throw error;
  }
}

export async function draftOfFile(
  path: string,
  name: string,
  folder: string,
  access: DataAccess,
): Promise<Draft> {
  const source = { kind: 'file', path, options: new Map(), span: GENERATED } as const;
  const unread: Table = {
    key: name,
    name,
    columns: undefined,
    listsColumns: false,
    source,
    facts: [],
    mapping: [],
    declared: true,
    span: GENERATED,
  };
  const headers = await withSource(unread, access, async (opened) => opened.headers);
  const table = { name, columns: headers };
  const database = await LocalDatabase.open();
  try {
    const load = (dates: readonly boolean[]): Promise<LoadedTable> => {
      const columns = headers.map((header, index) => ({
        name: header,
        span: GENERATED,
        ...(dates[index] && { type: 'date' as const }),
      }));
      return loadTable(database, { ...unread, columns }, access);
    };
    const asWritten = await load([]);
    const dates: boolean[] = [];
    for (const column of headers.keys()) dates.push(await holdsDates(database, asWritten, column));
    const { notes } = dates.includes(true) ? await load(dates) : asWritten;

    const columns = headers.map((_, index) => columnName(table, index));
    const declared = columns.map((column, index) => (dates[index] ? `${column}: date` : column));
    const lines = [
      ...notes.flatMap((note) => comment(note.slice(`${path}: `.length))),
      ...listing(`#table ${name}`, declared, ` from "${encodeString(pathFrom(folder, path))}".`),
      ...comment(`If no two rows should share their ${columns[0]}, say so:`),
      ...comment(`#key ${name}(${columns[0]}).`),
    ];
    return { paragraphs: [lines], firstTable: table };
  } finally {
    database.close();
  }
}
