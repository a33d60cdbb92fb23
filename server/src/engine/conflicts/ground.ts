// Fetches the ground constraints among the rows in doubt, as numbers.
import { type Dependency, type Implied, type Preference, predicateKey } from '../../analysis/program';
import { columnNames } from '../../data/sql';
import { variable } from '../../syntax/build';
import type { Atom } from '../../syntax/tree';
import { Conjunction } from '../sql/conjunction';
import { filtered, type Relation } from '../sql/relation';
import type { Named, Store } from '../sql/store';
import type { Clause, Group } from './conflicts';
import type { Numbered } from './scopes';
import { comparedRows, determinantOf, isPadded, type Rows, violationsOf } from './violations';

/** The rows in doubt of each table, with `rid` and `atom`. */
export type DoubtfulRows = ReadonlyMap<string, Relation>;

const NONE: readonly number[] = [];

export async function groundDependency(
  store: Store,
  { item: dependency, source }: Numbered<Dependency>,
  doubtful: DoubtfulRows,
): Promise<Group[]> {
  const rows = doubtful.get(dependency.table)!;
  if (rows.size === 0) return [];
  const { dependent } = dependency;
  const leastAtom = (columns: readonly string[]): string =>
    `min(atom) OVER (${columns.length > 0 ? `PARTITION BY ${columns.join(', ')}` : ''})`;
  const determinant = determinantOf(dependency);
  const classOf = dependent === 'row' ? 'atom' : leastAtom([...determinant, `c${dependent}`]);
  const [groupIds = [], classIds, atoms] = await store.integers(
    `SELECT ${leastAtom(determinant)} AS g, ${classOf} AS k, atom ` +
      `FROM ${comparedRows(dependency, rows)} AS t ORDER BY g, k, atom`,
  );
  const groups: Group[] = [];
  for (let start = 0, end = 0; start < groupIds.length; start = end) {
    const classes: number[][] = [];
    for (; groupIds[end] === groupIds[start]; end++) {
      if (classIds![end] === atoms![end]) classes.push([atoms![end]!]);
      else classes.at(-1)!.push(atoms![end]!);
    }
    // The copy has no room to spare.
    if (classes.length > 1) groups.push({ source, classes: classes.slice() });
  }
  return groups;
}

/** The rows in doubt that match an atom on the right side in one way. */
interface Matches {
  readonly present: number[];
  readonly others: number[];
}

export async function groundImplied(
  store: Store,
  { item: constraint, source }: Numbered<Implied>,
  doubtful: DoubtfulRows,
  reliableMatches: (target: Atom) => Rows,
): Promise<Clause[]> {
  const rowsOf = (atom: Atom): Relation => doubtful.get(predicateKey(atom))!;
  if (constraint.body.some((atom) => rowsOf(atom).size === 0)) return [];
  const violations = violationsOf(store.dialect, constraint, rowsOf, reliableMatches);
  const items = violations.aliases.map((alias) => `${alias}.atom`);
  const targets: Map<number, Matches>[] = [];
  for (const target of constraint.head.filter((atom) => rowsOf(atom).size !== 0)) {
    const { from, types } = rowsOf(target);
    // The matches for each value of the known columns go by the least of their atoms.
    const known = columnNames(types.length).filter((_, column) => target.args[column]!.kind !== 'anonymous');
    const leastAtoms = await store.define(
      `SELECT ${[...known, 'min(atom) AS atom'].join(', ')} FROM ${from} GROUP BY ${known.join(', ') || '()'}`,
    );
    const firsts = { ...leastAtoms, types };
    const first = `${violations.lookUp(target.args, firsts)}.atom`;
    items.push(first);
    targets.push(await fetchMatches(store, target, rowsOf(target), firsts, violations.select([first])));
  }
  const order = items.length > 0 ? ` ORDER BY ${items.map((_, index) => index + 1).join(', ')}` : '';
  const columns = await store.integers(violations.select([...items, '0']) + order);
  const left = columns.slice(0, constraint.body.length);
  const clauses: Clause[] = [];
  for (let row = 0; row < (columns[0]?.length ?? 0); row++) {
    const absent = left.length === 1 ? [left[0]![row]!] : [...new Set(left.map((atoms) => atoms[row]!))];
    const found = targets.flatMap((matches, index) => matches.get(columns[left.length + index]![row]!) ?? []);
    const present =
      found.length === 1 ? found[0]!.present : [...new Set(found.flatMap((match) => match.present))];
    const others = found[0]?.others.length ? found[0].others : undefined;
    const satisfiesItself = absent.some((atom) => present.includes(atom) || others?.includes(atom));
    if (!satisfiesItself) clauses.push({ source, absent, present, others });
  }
  return clauses;
}

async function fetchMatches(
  store: Store,
  target: Atom,
  rows: Rows,
  leastAtoms: Rows,
  wanted: string,
): Promise<Map<number, Matches>> {
  const args = target.args.map((arg, column) => (arg.kind === 'anonymous' ? arg : variable(`c${column}`)));
  const isCalled = [
    't0.rid IS NOT NULL',
    isPadded(target)
      .map((test) => `t0.${test}`)
      .join(' AND ') || 'TRUE',
  ];
  const matches = new Conjunction(store.dialect, [
    { args, relation: rows },
    { args, relation: filtered(leastAtoms, [`atom IN (${wanted})`]) },
  ]);
  const [firsts = [], atoms, called] = await store.integers(
    `${matches.select(['t1.atom', 't0.atom', `CAST(${isCalled.join(' OR ')} AS INTEGER)`])} ORDER BY 2`,
  );
  const byFirst = new Map<number, Matches>();
  firsts.forEach((first, row) => {
    if (!byFirst.has(first)) byFirst.set(first, { present: [], others: [] });
    byFirst.get(first)![called![row] ? 'present' : 'others'].push(atoms![row]!);
  });
  return byFirst;
}

export async function groundPreference(
  store: Store,
  { item: { higher, lower }, source }: Numbered<Preference>,
  pairs: Named,
  doubtful: DoubtfulRows,
): Promise<Clause[]> {
  const [highers = NONE, lowers] = await store.integers(
    `SELECT h.atom, l.atom FROM ${pairs.from} AS p JOIN ${doubtful.get(predicateKey(higher))!.from} AS h ON h.rid = p.higher ` +
      `JOIN ${doubtful.get(predicateKey(lower))!.from} AS l ON l.rid = p.lower ORDER BY 1, 2`,
  );
  return Array.from(highers, (atom, row) => ({ source, absent: [lowers![row]!], present: [atom] }));
}
