// From a source's rows and a table's facts to one DuckDB table with types and without repeated rows.
import { isNumeral, valueKey, type Value } from '../analysis/value';
import type { RowStore } from './row-store';
import { cellOfValue, columnNames, isNumeric, sqlTypeName, withDeclaration } from './sql';
import { summarize, summarizeNumerals, typeOfSummary, type ColumnSummary, type TextRow } from './sql';
import type { SqlType } from './tables';
import { BadCell } from './values/bad-cell';
import { interpretColumn, type ColumnRule, type Interpretation } from './values/column';
import { areOtherDates } from './values/dates';
import { looksNumeric, readsTwoWays } from './values/numbers';

export interface TypedTable {
  readonly name: string;
  readonly from: string;
  readonly types: readonly SqlType[];
  readonly rowCount: number;
  readonly notes: readonly string[];
}

export interface TypingInput {
  readonly store: RowStore;
  readonly rules: readonly ColumnRule[];
  /** Rows that have their values already. Their `rid`s follow the store's. */
  readonly added: readonly (readonly Value[])[];
  readonly report: (column: number, error: BadCell) => Promise<never>;
}

interface TypedColumn {
  readonly type: SqlType;
  readonly note?: string;
  /** What each cell becomes. Absent if a cast will do. */
  readonly values?: ReadonlyMap<string, Value>;
  /** The cells are numerals but for a comma in place of the point. */
  readonly decimalComma?: boolean;
}

const SAMPLE_ROWS = 500;
const ANY_INTEGER = { leastScale: 0, greatestScale: 0, wholeDigits: 19, fitsInteger: true };

export function createTypedTable(input: TypingInput): Promise<TypedTable> {
  return input.store.table ? typeInDatabase(input) : typeInMemory(input);
}

function finalType({ rules, added }: TypingInput, column: number, stored: ColumnSummary): SqlType {
  const values = added.map((row) => row[column]!);
  const type = typeOfSummary(summarize(values, stored));
  // A number that a fact adds to a source's text must not make the source's digits numbers.
  if (stored.hasText && !stored.numbers) return { ...type, kind: 'text' };
  return withDeclaration(type, rules[column]!.declared);
}

async function typeByCells(
  input: TypingInput,
  column: number,
  distinct: (string | null)[],
): Promise<TypedColumn> {
  const cells = distinct.filter((cell) => cell !== null);
  let meaning: Interpretation;
  try {
    meaning = interpretColumn(cells, input.rules[column]!);
  } catch (error) {
    if (error instanceof BadCell) return input.report(column, error);
    throw error;
  }
  const summary = { ...summarize(meaning.values), nullable: cells.length < distinct.length };
  const values = new Map(cells.map((cell, index) => [cell, meaning.values[index]!]));
  return { type: finalType(input, column, summary), note: meaning.note, values };
}

async function createWithRows(store: RowStore, types: readonly SqlType[], rows: TextRow[]): Promise<string> {
  const name = store.database.freshName('table');
  const columns = types.map((type, column) => `, c${column} ${sqlTypeName(type)}`);
  await store.database.run(`CREATE TABLE ${name} (rid BIGINT${columns.join('')})`);
  await store.database.append(name, rows);
  return name;
}

const notesOf = (columns: readonly TypedColumn[]): string[] => columns.flatMap(({ note }) => note ?? []);

async function typeInMemory(input: TypingInput): Promise<TypedTable> {
  const { store, rules, added } = input;
  const columns: TypedColumn[] = [];
  for (const column of rules.keys()) {
    columns.push(await typeByCells(input, column, [...new Set(store.rows.map((row) => row[column]!))]));
  }
  const types = columns.map(({ type }) => type);
  const stored = store.rows.map((row) =>
    row.map((cell, column) => (cell === null ? null : columns[column]!.values!.get(cell)!)),
  );
  const rows = new Map<string, TextRow>();
  [...stored, ...added].forEach((values, rid) => {
    const cells = values.map((value, column) => cellOfValue(value, types[column]!));
    const key = cells.map(valueKey).join();
    if (!rows.has(key)) rows.set(key, [String(rid), ...cells]);
  });
  const name = await createWithRows(store, types, [...rows.values()]);
  return { name, from: name, types, rowCount: rows.size, notes: notesOf(columns) };
}

const swappedMarks = (cell: string): string => `translate(${cell}, ',.', '.,')`;

/** DuckDB's own cast from text to a wide decimal takes fifty times as long as this product of digits and a unit. */
function castCell(cell: string, type: SqlType): string {
  const name = sqlTypeName(type);
  if (type.kind !== 'decimal') return `CAST(${cell} AS ${name})`;
  const text = `CAST(${cell} AS TEXT)`;
  const units = Array.from({ length: type.scale + 1 }, (_, places) => `CAST('1e-${places}' AS ${name})`);
  const unit = `[${units.join()}][length(split_part(${text}, '.', 2)) + 1]`;
  return `coalesce(CAST(TRY_CAST(replace(${text}, '.', '') AS BIGINT) * ${unit} AS ${name}), CAST(${text} AS ${name}))`;
}

/** Settles the common columns in SQL: plain numerals, and text that shows itself early. */
async function typeLargeColumn(input: TypingInput, column: number, sample: string[]): Promise<TypedColumn> {
  const { store, added } = input;
  const { database, table } = store;
  const rule = input.rules[column]!;
  const cell = `CAST(c${column} AS TEXT)`;
  const cast = (summary: ColumnSummary): TypedColumn => ({ type: finalType(input, column, summary) });

  if (store.integers[column] && rule.declared !== 'text' && rule.declared !== 'date') {
    return cast({ numbers: ANY_INTEGER, hasText: false, nullable: false });
  }
  const guessed = !rule.declared && rule.reading === 'written';
  const showsText = guessed && sample.filter((text) => !looksNumeric(text)).length > 1;
  if (
    rule.declared === 'text' ||
    (!rule.declared && rule.reading === 'text') ||
    (showsText && !areOtherDates(sample))
  ) {
    return cast({ hasText: true, nullable: false });
  }
  const marked = sample.filter((text) => text.includes('.'));
  const pointIsDecimal = rule.decimal
    ? rule.decimal === '.'
    : rule.delimiter !== ';' || !marked.every(readsTwoWays);
  const addsText = added.some((row) => typeof row[column] === 'string');
  if (rule.declared !== 'date' && !addsText && !showsText) {
    const decimalComma =
      (rule.decimal ?? (rule.delimiter === ';' ? ',' : '.')) === ',' &&
      sample.some((text) => text.includes(','));
    const summary = await summarizeNumerals(database, table!, decimalComma ? swappedMarks(cell) : cell);
    const { kind, scale } = summary ? typeOfSummary(summary) : { kind: 'mixed', scale: 0 };
    if (kind === 'null' || kind === 'integer') return cast(summary!);
    if (kind === 'decimal' && scale > 0 && (pointIsDecimal || decimalComma) && rule.declared !== 'integer') {
      const typed = cast(summary!);
      if (isNumeric(typed.type)) return { ...typed, decimalComma };
    }
  }
  const distinct = await database.rows(`SELECT ${cell} FROM ${table} GROUP BY ALL ORDER BY min(rowid)`);
  const typed = await typeByCells(input, column, distinct.flat());
  const unchanged = [...typed.values!].every(
    ([text, value]) =>
      text === (isNumeric(typed.type) && isNumeral(value) ? value.digits : cellOfValue(value, typed.type)),
  );
  return unchanged ? { ...typed, values: undefined } : typed;
}

/** Equal rows have equal hashes, and counting those is cheaper than grouping the rows. */
async function survey(store: RowStore, table: string): Promise<{ mayRepeat: boolean; nullable: boolean[] }> {
  const names = columnNames(store.width);
  const [row] = await store.database.rows(
    `SELECT count(*), count(DISTINCT hash(${names.join()})), ${names.map((name) => `count(${name})`).join()} FROM ${table}`,
  );
  const [total, hashes, ...filled] = row!;
  return { mayRepeat: hashes !== total, nullable: filled.map((count) => count !== total) };
}

/** A query for all rows with their types, repeats included. It reads the tables that it adds to `helpers`. */
async function typedRows(
  { store, added }: TypingInput,
  columns: TypedColumn[],
  helpers: string[],
): Promise<string> {
  const types = columns.map(({ type }) => type);
  const cells: string[] = [];
  let from = `${store.table} AS stored`;
  for (const [column, { type, values, decimalComma }] of columns.entries()) {
    let cell = decimalComma ? swappedMarks(`stored.c${column}`) : `stored.c${column}`;
    if (values) {
      const name = store.database.freshName('spellings');
      const rows = [...values].map(([text, value]) => [text, cellOfValue(value, type)]);
      await store.database.createText(name, ['written', 'meant'], rows);
      helpers.push(name);
      // A cell loses a leading byte-order mark on its way into JavaScript.
      from += ` LEFT JOIN ${name} ON ${name}.written = regexp_replace(CAST(${cell} AS TEXT), '^\\x{FEFF}', '')`;
      cell = `${name}.meant`;
    }
    cells.push(`${castCell(cell, type)} AS c${column}`);
  }
  const select = `SELECT stored.rowid AS rid, ${cells.join()} FROM ${from}`;
  if (added.length === 0) return select;
  const rows = added.map((row, index) => [
    String(store.count + index),
    ...row.map((value, column) => cellOfValue(value, types[column]!)),
  ]);
  helpers.push(await createWithRows(store, types, rows));
  return `${select} UNION ALL SELECT * FROM ${helpers.at(-1)}`;
}

async function typeInDatabase(input: TypingInput): Promise<TypedTable> {
  const { store, rules, added } = input;
  const { database } = store;
  const sample = await database.rows(`SELECT * FROM ${store.table} LIMIT ${SAMPLE_ROWS}`);
  const columns: TypedColumn[] = [];
  for (const column of rules.keys()) {
    const cells = [...new Set(sample.flatMap((row) => row[column] ?? []))];
    columns.push(await typeLargeColumn(input, column, cells));
  }

  // The last of these tables is the result.
  const tables = [store.table!];
  const create = async (select: string): Promise<number> => {
    const name = database.freshName('table');
    const count = await database.run(`CREATE TABLE ${name} AS ${select}`);
    tables.push(name);
    return count;
  };
  try {
    const fits = ({ type, values }: TypedColumn, column: number): boolean =>
      !values && sqlTypeName(type) === (store.integers[column] ? 'BIGINT' : 'TEXT');
    const from = (): string =>
      tables.length > 1 ? tables.at(-1)! : `(SELECT rowid AS rid, * FROM ${tables[0]})`;
    let rowCount = store.count;
    if (added.length > 0 || !columns.every(fits))
      rowCount = await create(await typedRows(input, columns, tables));
    const { mayRepeat, nullable } = await survey(store, tables.at(-1)!);
    if (mayRepeat) {
      rowCount = await create(
        `SELECT min(rid) AS rid, ${columnNames(store.width).join()} FROM ${from()} GROUP BY ALL`,
      );
    }
    const types = columns.map(({ type }, column) => ({ ...type, nullable: nullable[column]! }));
    return { from: from(), name: tables.pop()!, types, rowCount, notes: notesOf(columns) };
  } finally {
    store.table = undefined;
    for (const table of tables) await database.run(`DROP TABLE ${table}`);
  }
}
