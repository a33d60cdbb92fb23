import { LARGEST_INTEGER } from '../../programs/clingo/spelling';
import { UserError } from '../../syntax/diagnostic';
import type { Grounder } from '../grounding/grounder';
import type { Selection } from '../grounding/selection';
import type { Selector } from '../pieces/space';
import { atomOf } from '../sql/relation';
import { NoRepair } from './no-repair';

/** The instances that depend on the repair. Rejects with `NoRepair` if one discards every repair. */
export async function groundSelectors(
  grounder: Grounder,
  { discards, penalties }: Selection,
): Promise<Selector[]> {
  const selectors: Selector[] = [];
  for (const discard of discards) {
    const relation = await grounder.relation(discard);
    const [atoms = []] = await grounder.store.integers(
      `SELECT DISTINCT ${atomOf('t', relation)} AS atom FROM ${relation.from} AS t ORDER BY atom`,
    );
    if (atoms[0] === 0) throw new NoRepair([discard.span]);
    for (const atom of atoms) selectors.push({ atom, span: discard.span });
  }
  for (const penalty of penalties) {
    const { span } = penalty;
    const relation = await grounder.relation(penalty);
    if (!relation.doubtful) continue;
    const integerOf = (cell: string | null | undefined): number => {
      if (/^-?\d+(\.0*)?$/.test(cell ?? '') && Math.abs(Number(cell)) <= LARGEST_INTEGER) return Number(cell);
      throw new UserError(
        'bad-cost',
        `A weight or level must be an integer of 32 bits, not ${JSON.stringify(cell)}.`,
        span,
      );
    };
    const rows = await grounder.store.rows(
      `SELECT atom, c0, c1 FROM ${relation.from} AS t WHERE atom <> 0 ORDER BY atom`,
    );
    for (const [atom, weight, level] of rows) {
      selectors.push({
        atom: Number(atom),
        span,
        penalty: { weight: integerOf(weight), level: integerOf(level) },
      });
    }
  }
  return selectors;
}
