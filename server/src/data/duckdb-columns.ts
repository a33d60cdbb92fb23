// The columns of Parquet and DuckDB files, which have DuckDB's types.
import type { Reading } from './values/column';

export function readingOfType(type: string): Reading {
  return /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|BIGNUM|FLOAT|DOUBLE|DECIMAL\([\d, ]*\))$/.test(type)
    ? 'number'
    : 'text';
}

export function fitsBigint(type: string): boolean {
  return /^(U?(TINY|SMALL)INT|U?INTEGER|BIGINT)$/.test(type);
}

/** The cell as text that does not depend on the machine's time zone, and as other sources would give it. */
export function cellAsText(cell: string, type: string): string {
  if (type === 'TIMESTAMP WITH TIME ZONE') return `CAST(timezone('UTC', ${cell}) AS TEXT) || '+00'`;
  if (type === 'BLOB') return `'\\x' || lower(hex(${cell}))`;
  if (type === 'FLOAT' || type === 'DOUBLE') return `regexp_replace(CAST(${cell} AS TEXT), '[.]0$', '')`;
  return `CAST(${cell} AS TEXT)`;
}
