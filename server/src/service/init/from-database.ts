// A database's tables, with the constraints that its catalogue declares.
import { matchingNames } from '../../analysis/names';
import { withDatabase } from '../../data/databases/connect';
import type { CatalogueTable } from '../../data/databases/reader';
import { unreadable } from '../../data/file-access';
import { quoteName } from '../../data/sql';
import type { DataAccess } from '../../data/tables';
import { databaseDeclaration } from '../../programs/repair/table-declarations';
import { printStatement } from '../../syntax/print';
import { GENERATED } from '../../syntax/source';
import { encodeString } from '../../syntax/strings';
import { columnName, comment, listing, type Draft, type DraftTable, type Names } from './draft';

interface Entry extends DraftTable {
  readonly described: CatalogueTable;
  /** What a foreign key calls it. */
  readonly fullName: string;
}

/** SQLite lets a foreign key spell names in any case. */
function indexOfName(names: readonly string[], name: string): number {
  return names.includes(name)
    ? names.indexOf(name)
    : names.findIndex((other) => other.toLowerCase() === name.toLowerCase());
}

function spelled(table: Entry, columns: readonly string[]): string[] | undefined {
  const indices = columns.map((column) => indexOfName(table.columns, column));
  return indices.includes(-1) ? undefined : indices.map((index) => columnName(table, index));
}

function declaration(table: Entry, all: readonly Entry[], database: string): string[] {
  const { name, schema } = table.described;
  const visible = all.filter(({ described }) => !described.schema);
  const matches = matchingNames(
    visible.map(({ fullName }) => fullName),
    table.name,
  );
  const foundByName = matches.length === 1 && visible[matches[0]!] === table;
  const select = `SELECT * FROM ${[...(schema ? [schema] : []), name].map(quoteName).join('.')}`;
  const origin = ` from ${database}${foundByName ? '' : ` "${encodeString(select)}"`}.`;
  return listing(
    `#table ${table.name}`,
    table.columns.map((_, index) => columnName(table, index)),
    origin,
  );
}

function constraints(table: Entry, all: readonly Entry[]): string[] {
  const { keys, notNull, foreignKeys } = table.described;
  const directive = (word: string, columns: readonly string[]): string =>
    listing(`#${word} ${table.name}`, spelled(table, columns)!, '.').join('\n');
  const references = foreignKeys.flatMap(({ columns, target, targetColumns }) => {
    const other =
      all[
        indexOfName(
          all.map(({ fullName }) => fullName),
          target,
        )
      ];
    const to = other && spelled(other, targetColumns);
    if (to?.length !== columns.length)
      return comment(`A foreign key to ${target} is left out, since its columns were not found.`);
    return `#foreign ${table.name}(${spelled(table, columns)!.join(', ')}) -> ${other!.name}(${to.join(', ')}).`;
  });
  const required = notNull.length > 0 ? [directive('notnull', notNull)] : [];
  return [...new Set([...keys.map((key) => directive('key', key)), ...required, ...references])];
}

export async function draftOfDatabase(
  location: string,
  name: string,
  names: Names,
  folder: string,
  access: DataAccess,
): Promise<Draft> {
  const database = { name, location, span: GENERATED };
  const catalogue = await withDatabase(database, access, (reader) => reader.catalogue());
  const tables = catalogue
    .filter(({ columns }) => columns.length > 0)
    .map((described): Entry => {
      const fullName = described.schema ? `${described.schema}.${described.name}` : described.name;
      return { name: names.table(fullName), columns: described.columns, described, fullName };
    });
  const opening = printStatement(databaseDeclaration(database, folder));
  if (tables.length === 0) throw unreadable(`There is no table to read in ${opening}`);
  const paragraphs = tables.map((table) => [
    ...declaration(table, tables, name),
    ...constraints(table, tables),
  ]);
  return { paragraphs: [[opening], ...paragraphs], firstTable: tables[0]! };
}
