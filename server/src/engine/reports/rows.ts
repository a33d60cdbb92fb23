// From numbers back to rows that a user can read.
import { columnNames, type TextRow } from '../../data/sql';
import type { SqlType } from '../../data/tables';
import type { Evaluation } from '../query/evaluation';
import type { Changes, Row } from '../results';
import { valuesOfRow } from '../sql/relation';
import type { LocalSession } from '../tables/local-session';

/** The cells are the row's `rid`, or null if it is not stored, and then its columns. */
export async function rowOfCells(
  session: LocalSession,
  key: string,
  cells: Readonly<TextRow>,
  types: readonly SqlType[],
): Promise<Row> {
  const table = await session.loaded(key);
  const [origin] = cells[0] === null ? [] : await table.origins([Number(cells[0])]);
  return { table: table.table.name, values: valuesOfRow(cells, types, 1), ...(origin && { origin }) };
}

export async function rowsOfAtoms(
  session: LocalSession,
  { scopes }: Evaluation,
  atoms: Iterable<number>,
): Promise<Map<number, Row>> {
  const wanted = await session.store.integerTable({ wanted: Int32Array.from(new Set(atoms)) });
  const rows = new Map<number, Row>();
  for (const { tables, offset } of scopes) {
    for (const [key, { doubtful, types }] of tables) {
      if (!doubtful) continue;
      const items = ['rid', ...columnNames(types.length), 'wanted'].join(', ');
      for (const cells of await session.store.rows(
        `SELECT ${items} FROM ${doubtful.from} JOIN ${wanted} ON wanted = atom + ${offset}`,
      )) {
        rows.set(Number(cells.at(-1)), await rowOfCells(session, key, cells, types));
      }
    }
  }
  return rows;
}

export function changesOf(atoms: Iterable<number>, rows: ReadonlyMap<number, Row>): Changes {
  const changed = Array.from(Int32Array.from(atoms).sort(), (atom) => rows.get(atom)!);
  return { delete: changed.filter(({ origin }) => origin), insert: changed.filter(({ origin }) => !origin) };
}
