import type { Value } from '../../analysis/value';
import { sqlTypeName, type TextRow, valueOfCell } from '../../data/sql';
import type { SqlType } from '../../data/tables';
import { cast, type ColumnType, NO_VALUES, type Typed, unionType } from './expressions';
import type { Named } from './store';

/** The distinct rows, in `c0`, `c1`, …, that a predicate may have in some repair. */
export interface Relation extends Named {
  readonly types: readonly ColumnType[];
  /** If so, the column `atom` is 0 for a row that is in every repair, and else the number of its ground atom. */
  readonly doubtful: boolean;
  /** Where its ground atoms are known to be one run of numbers. */
  readonly atoms?: { readonly first: number; readonly last: number };
}

export function columnsOf(alias: string, types: readonly ColumnType[]): Typed[] {
  return types.map((type, column) => ({ sql: `${alias}.c${column}`, type }));
}

export function filtered<Rows extends Pick<Relation, 'from'>>(
  rows: Rows,
  conditions: readonly string[],
): Rows {
  if (conditions.length === 0) return rows;
  return { ...rows, from: `(SELECT * FROM ${rows.from} AS filtered WHERE ${conditions.join(' AND ')})` };
}

export function atomOf(alias: string, relation: Relation): string {
  return relation.doubtful ? `${alias}.atom` : '0';
}

/** The items of a SELECT that gives the values as `c0`, `c1`, … */
export function selected(values: readonly Typed[], types: readonly SqlType[]): string[] {
  return values.map((value, column) => `${cast(value, types[column]!)} AS c${column}`);
}

export function declaredColumns(types: readonly SqlType[]): Record<string, string> {
  return Object.fromEntries(types.map((type, column) => [`c${column}`, sqlTypeName(type)]));
}

export function unionTypes(arity: number, rows: readonly (readonly ColumnType[])[]): ColumnType[] {
  return Array.from({ length: arity }, (_, column) =>
    rows.reduce((type, row) => unionType(type, row[column]!), NO_VALUES),
  );
}

export function emptyRelation(types: readonly ColumnType[]): Relation {
  const columns = types.map((type, column) => `CAST(NULL AS ${sqlTypeName(type)}) AS c${column}`);
  return {
    from: `(SELECT ${[...columns, '0 AS atom'].join(', ')} WHERE FALSE)`,
    size: 0,
    types,
    doubtful: false,
  };
}

export function valuesOfRow(cells: Readonly<TextRow>, types: readonly SqlType[], start = 0): Value[] {
  return types.map((type, column) => valueOfCell(cells[start + column]!, type));
}
