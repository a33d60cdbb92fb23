import {
  type ConstraintEdge,
  type ConstraintGraph,
  constraintGraph,
  nameOfKey,
  ricCycleOf,
} from '../../analysis/constraint-graph';
import { groupBy } from '../../analysis/digraph';
import type { Program } from '../../analysis/program';
import { counted } from '../../analysis/report';
import { textOf } from '../../syntax/source';
import type { Picture, PictureEdge, PictureNode } from './picture';

const DIRECTIVE_LABELS = { key: 'key', fd: 'fd', notnull: 'not null', foreign: 'foreign key' };
const KIND_LABELS = { dependency: 'fd', denial: 'denial', uic: 'UIC', ric: 'RIC' };

function labelOf({ kind, constraint: { statement } }: ConstraintEdge): string {
  return statement.kind === 'implication' ? KIND_LABELS[kind] : DIRECTIVE_LABELS[statement.kind];
}

function edgeOf(edge: ConstraintEdge, inCycle: boolean): PictureEdge {
  const { from, to, kind, constraint } = edge;
  const { span } = constraint.statement;
  return {
    from,
    to,
    kind: kind === 'dependency' ? 'denial' : kind,
    label: labelOf(edge),
    title: textOf(span),
    inCycle,
    span,
  };
}

function captionOf({ nodes, cyclic }: ConstraintGraph): string {
  if (nodes.length === 0) return 'There are no integrity constraints.';
  const count = new Set([...cyclic].map((edge) => edge.constraint)).size;
  return count === 0
    ? 'There is no RIC-cycle.'
    : `${counted(count, 'referential constraint')} in a RIC-cycle, drawn thick.`;
}

function nodeOf(
  program: Program,
  keys: readonly string[],
  edges: readonly PictureEdge[],
  first: ConstraintEdge,
): PictureNode {
  const id = keys[0]!;
  return {
    id,
    names: keys.map(nameOfKey),
    isTable: keys.every((key) => program.tables.has(key)),
    inCycle: edges.some(({ from, to, inCycle }) => inCycle && (from === id || to === id)),
    span: program.tables.get(id)?.span ?? first.constraint.statement.span,
  };
}

function firstEdgeOf({ edges }: ConstraintGraph, key: string): ConstraintEdge {
  return edges.find(({ from, to }) => from === key || to === key)!;
}

/** A table's loops are drawn as one, and a UIC is marked where it closes a RIC's cycle. */
export function constraintPicture(program: Program): Picture {
  const graph = constraintGraph(program);
  const steps = [...graph.cyclic].flatMap((edge) => ricCycleOf(graph, edge.constraint)!);
  const closesCycle = (edge: ConstraintEdge): boolean =>
    edge.kind === 'uic' &&
    steps.some(
      ({ constraint, from, to }) =>
        constraint === edge.constraint && [from, to].includes(edge.from) && [from, to].includes(edge.to),
    );
  const all = graph.edges.map((edge) => edgeOf(edge, graph.cyclic.has(edge) || closesCycle(edge)));
  const loops = groupBy(
    all.filter(({ kind }) => kind === 'denial'),
    ({ from }) => from,
  );
  const edges = [...all.filter(({ kind }) => kind !== 'denial'), ...[...loops.values()].map(mergeLoops)];
  const nodes = graph.nodes.map((key) => nodeOf(program, [key], edges, firstEdgeOf(graph, key)));
  return { title: 'Dependency graph of the constraints', caption: captionOf(graph), nodes, edges };
}

function mergeLoops(loops: readonly PictureEdge[]): PictureEdge {
  const labels = [...groupBy(loops, ({ label }) => label)].map(([label, { length }]) =>
    length > 1 ? `${label} ×${length}` : label,
  );
  return { ...loops[0]!, label: labels.join(', '), title: loops.map(({ title }) => title).join(' ') };
}

export function contractedPicture(program: Program): Picture {
  const graph = constraintGraph(program);
  const leaderOf = (key: string): string => graph.groups[graph.groupOf.get(key)!]![0]!;
  const edges = graph.edges
    .filter(({ kind }) => kind === 'ric')
    .map((edge) => ({
      ...edgeOf(edge, graph.cyclic.has(edge)),
      from: leaderOf(edge.from),
      to: leaderOf(edge.to),
    }));
  const nodes = graph.groups.map((keys) => nodeOf(program, keys, edges, firstEdgeOf(graph, keys[0]!)));
  return { title: 'Contracted graph of the constraints', caption: captionOf(graph), nodes, edges };
}
