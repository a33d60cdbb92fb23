import { printAtom } from '../../syntax/print';
import type { Atom } from '../../syntax/tree';
import { MAX_STEPS_SHOWN } from '../cycles';
import { groupBy, shortestPath, stronglyConnected } from '../digraph';
import { predicateKey } from '../program';
import type { Report } from '../report';
import { isInCycle } from '../rule-graph';
import { valueKey, valueOfTerm } from '../value';
import type { Subject } from './subject';

/** Only among preferences between two given rows. Any other cycle depends on the data, and a run finds it. */
export function preferenceCycle({ program }: Subject, report: Report): void {
  const edges = program.preferences.flatMap((preference) => {
    const [from, to] = [rowKey(preference.higher), rowKey(preference.lower)];
    return from && to && preference.condition.length === 0 ? [{ from, to, preference }] : [];
  });
  const graph = stronglyConnected(new Set(edges.flatMap(({ from, to }) => [from, to])), edges);
  const outgoing = groupBy(edges, (edge) => edge.from);
  const reported = new Set<number>();
  for (const edge of edges) {
    const component = graph.componentOf.get(edge.from)!;
    if (!isInCycle(graph, edge) || reported.has(component)) continue;
    reported.add(component);
    const cycle = [edge, ...shortestPath(edge.to, edge.from, (row) => outgoing.get(row) ?? [])!];
    const shown = cycle.slice(0, MAX_STEPS_SHOWN).map(({ preference }) => preference);
    const rows = [edge.preference.higher, ...shown.map(({ lower }) => lower)].map((row) => printAtom(row));
    const message = `These preferences form a cycle: ${rows.join(' > ')}${cycle.length > shown.length ? ' > …' : '.'}`;
    const related = shown.map(({ span }) => ({ span, message: 'This preference is in the cycle.' }));
    report.error('preference-cycle', edge.preference.span, message, { related });
  }
}

function rowKey(atom: Atom): string | undefined {
  const values = atom.args.map(valueOfTerm);
  return values.every((value) => value !== undefined)
    ? `${predicateKey(atom)} ${values.map(valueKey).join()}`
    : undefined;
}
