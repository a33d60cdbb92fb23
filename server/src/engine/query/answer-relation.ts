import { columnNames } from '../../data/sql';
import { NO, type Verdicts, YES } from '../decide/verdicts';
import type { Relation } from '../sql/relation';
import type { Store } from '../sql/store';

/** The rows that may be answers, with their verdicts in the columns `brave` and `cautious`, and their `atom`. */
export type AnswerRelation = Pick<Relation, 'from' | 'types'>;

/** Those of its rows that are not sure. */
export async function atomsIn(store: Store, { from, doubtful, atoms }: Relation): Promise<Int32Array> {
  if (atoms) return new Int32Array(atoms.last - atoms.first + 1).map((_, index) => atoms.first + index);
  const [found] = doubtful
    ? await store.integers(`SELECT DISTINCT atom FROM ${from} AS t WHERE atom <> 0 ORDER BY atom`)
    : [];
  return found ?? new Int32Array();
}

export function allCautious({ from, types }: Relation): AnswerRelation {
  const items = [...columnNames(types.length), `${YES} AS brave`, `${YES} AS cautious`, '0 AS atom'];
  return { from: `(SELECT ${items.join(', ')} FROM ${from} AS t)`, types };
}

export async function withVerdicts(
  store: Store,
  { from, types }: Relation,
  verdicts: Verdicts,
): Promise<AnswerRelation> {
  const { goals: atom, brave, cautious } = verdicts;
  const decided = await store.integerTable({ atom, brave, cautious });
  const items = (brave: string, cautious: string): string =>
    [...columnNames(types.length), brave, cautious, 'atom'].join(', ');
  return {
    from:
      `(SELECT ${items(`${YES} AS brave`, `${YES} AS cautious`)} FROM ${from} AS t WHERE atom = 0 UNION ALL ` +
      `SELECT ${items('brave', 'cautious')} FROM ${from} AS t JOIN ${decided} AS v USING (atom) WHERE brave <> ${NO})`,
    types,
  };
}
