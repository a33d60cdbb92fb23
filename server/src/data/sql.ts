// SQL text and types that mean the same in DuckDB and in PostgreSQL.
import type { ColumnType } from '../analysis/program';
import { isNumeral, numeral, scaleOf, shortestDigits, type Numeral, type Value } from '../analysis/value';
import type { SqlConnection, SqlType } from './tables';

export type TextRow = (string | null)[];

export const DECIMAL_DIGITS = 38;

/** A number as SQL and database files write it. The syntax is common to JavaScript and both databases. */
export const NUMERAL_PATTERN = '-?(?:0|[1-9][0-9]*)(?:[.][0-9]+)?';
export const NUMERAL = new RegExp(`^${NUMERAL_PATTERN}$`);

export function quoteText(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  // A NUL would end the statement.
  return text.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** `c0`, `c1`, … */
export function columnNames(count: number): string[] {
  return Array.from({ length: count }, (_, index) => `c${index}`);
}

export function isNumeric(type: SqlType): boolean {
  return type.kind === 'integer' || type.kind === 'decimal';
}

export function sqlTypeName(type: SqlType): string {
  if (type.kind === 'integer') return 'BIGINT';
  return type.kind === 'decimal' ? `DECIMAL(${DECIMAL_DIGITS}, ${type.scale})` : 'TEXT';
}

export function valueOfCell(cell: string | null, type: SqlType): Value {
  if (cell === null) return null;
  if (type.kind === 'integer') return { digits: cell };
  if (type.kind === 'decimal') return { digits: type.padded ? cell : shortestDigits({ digits: cell }) };
  return type.kind === 'mixed' && NUMERAL.test(cell) ? numeral(cell) : cell;
}

/** The text that SQL casts to the value in a column of this type. */
export function cellOfValue(value: Value, type: SqlType): string | null {
  if (!isNumeral(value)) return value;
  return type.kind === 'text' ? value.digits : shortestDigits(value);
}

/** What the type of a column of numbers depends on. */
export interface NumberRange {
  readonly leastScale: number;
  readonly greatestScale: number;
  /** The most digits before the point. */
  readonly wholeDigits: number;
  readonly fitsInteger: boolean;
}

/** What the type of any column depends on. */
export interface ColumnSummary {
  readonly numbers?: NumberRange;
  readonly hasText: boolean;
  readonly nullable: boolean;
}

export function fitsInteger({ digits }: Numeral): boolean {
  return (
    !digits.includes('.') && (digits.length < 19 || BigInt.asIntN(64, BigInt(digits)) === BigInt(digits))
  );
}

function widened(range: NumberRange | undefined, number: Numeral): NumberRange {
  const scale = scaleOf(number);
  const wholeDigits = number.digits.length - Number(number.digits[0] === '-') - (scale && scale + 1);
  return {
    leastScale: Math.min(range?.leastScale ?? scale, scale),
    greatestScale: Math.max(range?.greatestScale ?? 0, scale),
    wholeDigits: Math.max(range?.wholeDigits ?? 0, wholeDigits),
    fitsInteger: (range?.fitsInteger ?? true) && fitsInteger(number),
  };
}

export function summarize(values: Iterable<Value>, earlier?: ColumnSummary): ColumnSummary {
  let { numbers, hasText = false, nullable = false } = { ...earlier };
  for (const value of values) {
    if (value === null) nullable = true;
    else if (isNumeral(value)) numbers = widened(numbers, value);
    else hasText = true;
  }
  return { numbers, hasText, nullable };
}

/** Sums up in SQL a text expression whose every value is a numeral; else gives undefined. */
export async function summarizeNumerals(
  connection: SqlConnection,
  from: string,
  expression: string,
): Promise<ColumnSummary | undefined> {
  const [row] = await connection.rows(
    `SELECT count(*) - count(cell), count(cell) FILTER (WHERE cell !~ '^${NUMERAL_PATTERN}$'),
       min(places), max(places), max(length(ltrim(cell, '-')) - places - least(places, 1))
     FROM (SELECT cell, CASE strpos(cell, '.') WHEN 0 THEN 0 * length(cell)
                          ELSE length(cell) - strpos(cell, '.') END AS places
           FROM (SELECT ${expression} AS cell FROM ${from} AS source) AS cells) AS measured`,
  );
  const [nulls, others, leastScale, greatestScale, wholeDigits] = row!.map(Number) as number[];
  if (others! > 0) return undefined;
  const summary = { hasText: false, nullable: nulls! > 0 };
  if (row![2] === null) return summary;
  let fits = greatestScale === 0 && wholeDigits! <= 19;
  if (fits && wholeDigits === 19) {
    const number = `CAST(${expression} AS DECIMAL(${DECIMAL_DIGITS}, 0))`;
    const [ends] = await connection.rows(`SELECT min(${number}), max(${number}) FROM ${from} AS source`);
    fits = ends!.every((end) => fitsInteger({ digits: end! }));
  }
  const numbers = { leastScale: leastScale!, greatestScale: greatestScale!, wholeDigits: wholeDigits! };
  return { ...summary, numbers: { ...numbers, fitsInteger: fits } };
}

/** Numbers that no SQL type holds exactly are `mixed`, like numbers among text. */
export function typeOfSummary({ numbers, hasText, nullable }: ColumnSummary): SqlType {
  if (!numbers) return { kind: hasText ? 'text' : 'null', scale: 0, nullable };
  const scale = numbers.greatestScale;
  if (hasText || numbers.wholeDigits + scale > DECIMAL_DIGITS) return { kind: 'mixed', scale: 0, nullable };
  if (numbers.fitsInteger) return { kind: 'integer', scale, nullable };
  return { kind: 'decimal', scale, padded: numbers.leastScale === scale, nullable };
}

export function withDeclaration(type: SqlType, declared: ColumnType | undefined): SqlType {
  if (!declared || type.kind === 'mixed') return type;
  return { ...type, kind: declared === 'date' ? 'text' : declared };
}

export function typeOfValues(values: Iterable<Value>): SqlType {
  return typeOfSummary(summarize(values));
}
