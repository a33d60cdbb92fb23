// How the names of tables and columns are matched, spelled and made up.
import { encodeString } from '../syntax/strings';
import type { Name } from '../syntax/tree';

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

/** The predicate that a directive names. A quoted predicate keeps its quotes, which a name has lost. */
export function predicateOfName({ text, span }: Name): string {
  const quoted = span.file.text[span.start] === '"' && !text.startsWith('"');
  return quoted ? span.file.text.slice(span.start, span.end) : text;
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

/** The candidate that a slip of the fingers could have turned into `name`. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  let limit = Math.min(3, Math.floor(name.length / 3));
  let nearest: string | undefined;
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) > limit) continue;
    const distance = editDistance(wanted, candidate.toLowerCase(), limit);
    if (distance > limit) continue;
    nearest = candidate;
    limit = distance - 1;
  }
  return nearest;
}

/** Counts a swap of two neighbours as one edit, and gives up once past `limit`. */
function editDistance(left: string, right: string, limit: number): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: right.length + 1 }, (_, index) => index);
  for (let row = 1; row <= left.length; row++) {
    const current = [row];
    let least = row;
    for (let column = 1; column <= right.length; column++) {
      const change = left[row - 1] === right[column - 1] ? 0 : 1;
      let distance = Math.min(last[column]! + 1, current[column - 1]! + 1, last[column - 1]! + change);
      if (row > 1 && column > 1 && left[row - 1] === right[column - 2] && left[row - 2] === right[column - 1])
        distance = Math.min(distance, beforeLast[column - 2]! + 1);
      current.push(distance);
      least = Math.min(least, distance);
    }
    if (least > limit) return least;
    [beforeLast, last] = [last, current];
  }
  return last[right.length]!;
}
