// How the names of tables and columns are matched, spelled and made up.
import { encodeString } from '../syntax/strings';

/** Lower case, with each run of characters other than letters and digits as one `_`. */
export function normalizeName(name: string): string {
  return name
    .normalize('NFC')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, '_');
}

function withoutEdges(normalized: string): string {
  return normalized.replace(/^_|_$/g, '');
}

/**
 * The indices of the candidates that a name matches; more than one is an ambiguity. If nothing matches as it
 * is, a `_` at either end is overlooked, so that `price` finds `Price ($)`.
 */
export function matchingNames(candidates: readonly string[], name: string): number[] {
  const wanted = normalizeName(name);
  const normalized = candidates.map(normalizeName);
  const indicesWhere = (matches: (candidate: string) => boolean): number[] =>
    normalized.flatMap((candidate, index) => (matches(candidate) ? [index] : []));
  const exact = indicesWhere((candidate) => candidate === wanted);
  if (exact.length > 0) return exact;
  return indicesWhere((candidate) => withoutEdges(candidate) === withoutEdges(wanted));
}

/** Like `matchingNames`, but a number that is no column's name is a position, counted from 1. */
export function matchingColumns(columns: readonly string[], name: string): number[] {
  const named = matchingNames(columns, name);
  if (named.length > 0 || !/^\d+$/.test(name)) return named;
  return Number(name) >= 1 && Number(name) <= columns.length ? [Number(name) - 1] : [];
}

const BARE_NAME = /^(?!(?:not|non)$)[a-z][A-Za-z0-9_]*$/;

/** A column's name as a file can write it: bare if some bare name matches it, else in quotes. */
export function spellColumn(name: string): string {
  if (BARE_NAME.test(name)) return name;
  const normalized = normalizeName(name);
  return BARE_NAME.test(normalized) ? normalized : `"${encodeString(name)}"`;
}

/** `wanted`, or the first of `wanted2`, `wanted3`, … that is not taken. It is then taken. */
export function freshName(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let suffix = 2; taken.has(name); suffix++) name = `${wanted}${suffix}`;
  taken.add(name);
  return name;
}

/** A distinct variable for each column, named after it where that is possible. */
export function columnVariables(columns: readonly string[], taken = new Set<string>()): string[] {
  return columns.map((column, index) => {
    const words = column.match(/[A-Za-z0-9]+/g) ?? [];
    const name = words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join('');
    const fallback = columns.length <= 3 ? 'XYZ'[index]! : `X${index + 1}`;
    return freshName(/^[A-Z]/.test(name) ? name : fallback, taken);
  });
}
