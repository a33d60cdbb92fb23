// Writes CSV that a spreadsheet opens without running any of it.
import { isNumeral, type Value } from '../analysis/value';

// Both patterns mean the same to JavaScript and to DuckDB.
const FORMULA_START = '^( *[=+@-]|[\\t\\r\\n])';
const SIGNED_NUMBER = '^ *[+-][0-9.,]*$';

const formulaStart = new RegExp(FORMULA_START);
const signedNumber = new RegExp(SIGNED_NUMBER);

export function looksLikeFormula(text: string): boolean {
  return formulaStart.test(text) && !signedNumber.test(text);
}

/** DuckDB's SQL for the text `expression`, guarded as `csvCell` guards it but not yet quoted. */
export function guardedTextSql(expression: string): string {
  // Nearly all text fails the first test, which is far cheaper than the patterns.
  const suspect = `ascii(${expression}) IN (9, 10, 13, 32, 43, 45, 61, 64)`;
  const formula = `regexp_matches(${expression}, '${FORMULA_START}') AND NOT regexp_matches(${expression}, '${SIGNED_NUMBER}')`;
  return `CASE WHEN ${suspect} THEN CASE WHEN ${formula} THEN '''' || ${expression} ELSE ${expression} END ELSE ${expression} END`;
}

/** Null is an empty cell. Unless `raw`, text that would run as a formula gets an apostrophe before it. */
export function csvCell(value: Value, raw: boolean): string {
  if (value === null) return '';
  if (isNumeral(value)) return value.digits;
  const text = !raw && looksLikeFormula(value) ? `'${value}` : value;
  // Where a semicolon or a tab is the delimiter, an unquoted one would start a cell that has no guard.
  return /^$|^ |[",;\t\r\n]/.test(value) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** With its line end. A row of one null is `""`, since readers skip an empty line. */
export function csvLine(values: readonly Value[], raw: boolean): string {
  return `${values.map((value) => csvCell(value, raw)).join(',') || '""'}\n`;
}
