// `#forbid` and `#cost` on the rows in doubt.
import type { ChangePattern, Cost } from '../../analysis/program';
import { ANONYMOUS } from '../../syntax/build';
import { LARGEST_INTEGER } from '../../programs/clingo/spelling';
import { UserError } from '../../syntax/diagnostic';
import { Conjunction } from '../sql/conjunction';
import type { Store } from '../sql/store';
import type { Clause } from './conflicts';
import type { DoubtfulRows } from './ground';
import { appliesTo, type Numbered } from './scopes';

/** For each table, its rows, as `t0`, whose change fits the pattern. */
function matching(store: Store, pattern: ChangePattern, doubtful: DoubtfulRows): Conjunction[] {
  return [...doubtful]
    .filter(([key, { size }]) => size !== 0 && appliesTo(pattern, key))
    .map(([, relation]) => {
      const args = pattern.atom?.args ?? relation.types.map(() => ANONYMOUS);
      const rows = new Conjunction(store.dialect, [{ args, relation }]);
      return rows.where(`t0.rid IS ${pattern.change === 'delete' ? 'NOT NULL' : 'NULL'}`);
    });
}

export async function groundForbidden(
  store: Store,
  { item: pattern, source }: Numbered<ChangePattern>,
  doubtful: DoubtfulRows,
): Promise<Clause[]> {
  const clauses: Clause[] = [];
  for (const rows of matching(store, pattern, doubtful)) {
    const [atoms = []] = await store.integers(`${rows.select(['t0.atom'])} ORDER BY 1`);
    for (const atom of atoms) {
      clauses.push(
        pattern.change === 'delete'
          ? { source, absent: [], present: [atom] }
          : { source, absent: [atom], present: [] },
      );
    }
  }
  return clauses;
}

/** By atom. */
export async function costsOf(
  store: Store,
  patterns: readonly Cost[],
  doubtful: DoubtfulRows,
  rowCount: number,
): Promise<Int32Array> {
  const costs = new Int32Array(rowCount + 1).fill(-1);
  for (const pattern of patterns.toReversed()) {
    for (const rows of matching(store, pattern, doubtful)) {
      for (const [atom, cell] of await store.rows(rows.select(['t0.atom', rows.value(pattern.cost).sql]))) {
        if (costs[Number(atom)]! >= 0) continue;
        if (!/^\d+(\.0*)?$/.test(cell ?? '') || Number(cell) > LARGEST_INTEGER) {
          const message = `A cost must be an integer from 0 to ${LARGEST_INTEGER}, but one row in conflict has ${JSON.stringify(cell)}.`;
          throw new UserError('bad-cost', message, pattern.span);
        }
        costs[Number(atom)] = Number(cell);
      }
    }
  }
  return costs.map((cost) => (cost < 0 ? 1 : cost));
}
