// `#prefer` on the stored rows.
import { groupBy } from '../../analysis/digraph';
import { type Preference, predicateKey } from '../../analysis/program';
import { printValue } from '../../analysis/value';
import { columnNames, quoteText } from '../../data/sql';
import { UserError } from '../../syntax/diagnostic';
import type { Atom } from '../../syntax/tree';
import { sqlBody } from '../grounding/sql-rules';
import { Conjunction } from '../sql/conjunction';
import { type Relation, valuesOfRow } from '../sql/relation';
import type { Named, Store } from '../sql/store';

const ROWS_SHOWN = 6;

/** The `rid` of each `higher` row with that of each `lower` one. */
export function preferredPairs(
  store: Store,
  { higher, lower, condition }: Preference,
  stored: (atom: Atom) => Relation,
): Promise<Named> {
  const { positive, negative, tests } = sqlBody(condition);
  const atoms = [higher, lower, ...positive].map((atom) => ({ args: atom.args, relation: stored(atom) }));
  const pairs = new Conjunction(store.dialect, atoms, tests);
  for (const atom of negative) pairs.without(atom.args, stored(atom));
  return store.define(
    pairs.select([`${pairs.aliases[0]}.rid AS higher`, `${pairs.aliases[1]}.rid AS lower`], true),
  );
}

interface Edge {
  readonly higher: string;
  readonly lower: string;
  readonly preference: Preference;
}

export async function refuseCycles(
  store: Store,
  pairs: ReadonlyMap<Preference, Named>,
  stored: ReadonlyMap<string, Relation>,
): Promise<void> {
  const edges: Edge[] = [];
  for (const [preference, { from }] of pairs) {
    // A row in a cycle is on both sides of some preference, which leaves few to fetch.
    const continues = (side: 'higher' | 'lower', opposite: 'higher' | 'lower'): string =>
      [...pairs]
        .filter(([other]) => predicateKey(other[opposite]) === predicateKey(preference[side]))
        .map(([, other]) => `p.${side} IN (SELECT ${opposite} FROM ${other.from})`)
        .join(' OR ') || 'FALSE';
    const rows = await store.rows(
      `SELECT higher, lower FROM ${from} AS p WHERE (${continues('higher', 'lower')}) AND (${continues('lower', 'higher')})`,
    );
    for (const [higher, lower] of rows) {
      edges.push({
        higher: `${predicateKey(preference.higher)} ${higher}`,
        lower: `${predicateKey(preference.lower)} ${lower}`,
        preference,
      });
    }
  }
  const cycle = findCycle(edges);
  if (!cycle) return;
  const shown: string[] = [];
  for (const { higher, preference } of cycle.slice(0, ROWS_SHOWN)) {
    const key = predicateKey(preference.higher);
    const { from, types } = stored.get(key)!;
    const items = [...columnNames(types.length), 'rid'].join(', ');
    const [cells] = await store.rows(
      `SELECT ${items} FROM ${from} AS s WHERE CAST(rid AS TEXT) = ${quoteText(higher.slice(key.length + 1))}`,
    );
    shown.push(
      `${preference.higher.predicate.text}(${valuesOfRow(cells!, types).map(printValue).join(', ')})`,
    );
  }
  const spelled = [...shown, ...(cycle.length > ROWS_SHOWN ? ['…'] : []), shown[0]].join(' > ');
  throw new UserError(
    'preference-cycle',
    `The preferences form a cycle: ${spelled}.`,
    cycle[0]!.preference.span,
  );
}

function findCycle(edges: readonly Edge[]): Edge[] | undefined {
  const leaving = groupBy(edges, ({ higher }) => higher);
  for (const start of leaving.keys()) {
    const path: Edge[] = [];
    const depthOf = new Map([[start, 0]]);
    for (let row = start; ;) {
      // Each edge is followed once: one that led to no cycle never will.
      const edge = leaving.get(row)?.pop();
      if (edge) {
        path.push(edge);
        if (depthOf.has(edge.lower)) return path.slice(depthOf.get(edge.lower));
        depthOf.set((row = edge.lower), path.length);
      } else if (path.length > 0) {
        depthOf.delete(row);
        row = path.pop()!.higher;
      } else {
        break;
      }
    }
  }
  return undefined;
}
