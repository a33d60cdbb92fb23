import { nameOfKey } from '../../analysis/constraint-graph';
import { groupBy } from '../../analysis/digraph';
import type { Program } from '../../analysis/program';
import { isInCycle, type RuleEdge } from '../../analysis/rule-graph';
import { programGraph } from '../../analysis/strata';
import { textOf } from '../../syntax/source';
import type { Picture, PictureEdge, PictureNode } from './picture';

function labelOf({ kind, literal }: RuleEdge): string {
  return { positive: '', negative: 'not', aggregate: 'aggregate', modal: `#${literal.modality}` }[kind];
}

/** Only cycles that are not positive are marked: plain recursion is no problem. */
export function rulePicture(program: Program): Picture {
  const graph = programGraph(program);
  const unstratified = new Set(
    graph.edges
      .filter((edge) => edge.kind !== 'positive' && isInCycle(graph, edge))
      .map((edge) => graph.componentOf.get(edge.to)),
  );
  const isMarked = (key: string): boolean => unstratified.has(graph.componentOf.get(key));
  const namesakes = groupBy(graph.nodes.keys(), nameOfKey);
  const nodes = [...graph.nodes].map(([key, atom]): PictureNode => {
    const table = program.tables.get(key);
    const recursive = graph.recursive.has(graph.componentOf.get(key)!) ? ', recursive' : '';
    return {
      id: key,
      names: [namesakes.get(nameOfKey(key))!.length > 1 ? key : nameOfKey(key)],
      note: isMarked(key) ? 'not stratified' : `stratum ${graph.strata.get(key)}${recursive}`,
      isTable: table !== undefined,
      inCycle: isMarked(key),
      span: table?.span ?? atom.span,
    };
  });
  const parallel = groupBy(graph.edges, (edge) => JSON.stringify([edge.from, edge.to, labelOf(edge)]));
  const edges = [...parallel.values()].map(([first]): PictureEdge => {
    const edge = first!;
    const { from, to, kind, literal, rule } = edge;
    const inCycle = isMarked(to) && isInCycle(graph, edge);
    return { from, to, kind, label: labelOf(edge), title: textOf(rule.span), inCycle, span: literal.span };
  });
  const verdict = graph.stratified
    ? 'The program is stratified.'
    : 'Cycles through negation are drawn thick.';
  const caption = nodes.length === 0 ? 'There are no rules.' : `Arrows lead from body to head. ${verdict}`;
  return { title: 'Dependency graph of the rules', caption, nodes, edges };
}
