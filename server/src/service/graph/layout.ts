// Places a picture's nodes and edges, from left to right.
import { Graph, layout } from '@dagrejs/dagre';
import { groupBy } from '../../analysis/digraph';
import { type Picture, type PictureEdge, type PictureNode, shortened } from './picture';

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** `x` and `y` are its centre. */
export interface PlacedNode extends Point {
  readonly node: PictureNode;
  readonly lines: readonly string[];
  readonly width: number;
  readonly height: number;
}

export interface PlacedEdge {
  readonly edge: PictureEdge;
  /** The control points of a curve from the first to the last. */
  readonly points: readonly Point[];
  readonly label: Point;
}

export interface Layout {
  readonly nodes: readonly PlacedNode[];
  readonly edges: readonly PlacedEdge[];
  readonly width: number;
  readonly height: number;
}

export const NAME_SIZE = 14;
export const NOTE_SIZE = 11;
export const LINE_HEIGHT = 18;
export const MARGIN = 20;

const MAX_NAME_LENGTH = 40;
const MAX_NAMES = 12;
const LOOP_HEIGHT = 30;

/** No font can be measured here. This is on the wide side for a sans-serif one. */
export function textWidth(text: string, size: number): number {
  const widthOf = (character: string): number =>
    character > '\u2e7f' || /[MWmw]/.test(character) ? 1 : /[A-Z]/.test(character) ? 0.74 : 0.6;
  return size * [...text].reduce((sum, character) => sum + widthOf(character), 0);
}

function boxOf(node: PictureNode): Omit<PlacedNode, 'x' | 'y'> {
  const hidden = node.names.length - MAX_NAMES;
  const names = hidden > 1 ? [...node.names.slice(0, MAX_NAMES), `and ${hidden} more`] : node.names;
  const lines = names.map((name) => shortened(name, MAX_NAME_LENGTH));
  const widths = [...lines.map((line) => textWidth(line, NAME_SIZE)), textWidth(node.note ?? '', NOTE_SIZE)];
  return {
    node,
    lines,
    width: Math.max(40, ...widths) + 24,
    height: (lines.length + (node.note ? 1 : 0)) * LINE_HEIGHT + 16,
  };
}

/** Dagre draws loops poorly, so each node reserves room above itself and they are drawn there. */
export function layOut(picture: Picture): Layout {
  const loops = groupBy(
    picture.edges.filter(({ from, to }) => from === to),
    ({ from }) => from,
  );
  const links = picture.edges.filter(({ from, to }) => from !== to);
  const boxes = picture.nodes.map(boxOf);
  // Dagre keeps names in plain objects, where a user's `constructor` would be no fresh key.
  const ids = new Map(picture.nodes.map(({ id }, index) => [id, `n${index}`]));
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 22, edgesep: 16, ranksep: 56, marginx: MARGIN, marginy: MARGIN });
  for (const { node, width, height } of boxes) {
    const own = loops.get(node.id) ?? [];
    const widest = Math.max(width, ...own.map(({ label }) => textWidth(label, NOTE_SIZE)));
    graph.setNode(ids.get(node.id)!, { width: widest, height: height + 2 * own.length * (LOOP_HEIGHT + 4) });
  }
  links.forEach(({ from, to, label }, index) => {
    const size = { width: textWidth(label, NOTE_SIZE), height: label ? NOTE_SIZE + 4 : 0, labelpos: 'c' };
    graph.setEdge(ids.get(from)!, ids.get(to)!, size, String(index));
  });
  if (boxes.length > 0) layout(graph);

  const placed = new Map(
    boxes.map((box): [string, PlacedNode] => {
      const { x, y } = graph.node(ids.get(box.node.id)!) as Point;
      return [box.node.id, { ...box, x, y }];
    }),
  );
  const edges = links.map((edge, index): PlacedEdge => {
    const route = graph.edge(ids.get(edge.from)!, ids.get(edge.to)!, String(index)) as {
      points: Point[];
    } & Partial<Point>;
    // The curve only bends near its points, so the label's is doubled to lead the curve through it.
    const half =
      (Math.sign(route.points.at(-1)!.x - route.points[0]!.x) * textWidth(edge.label, NOTE_SIZE)) / 2;
    const inner = route.points.slice(1, -1).flatMap(({ x, y }) =>
      edge.label && x === route.x
        ? [
            { x: x - half, y },
            { x: x + half, y },
          ]
        : [{ x, y }],
    );
    const points = [
      sideOf(placed.get(edge.from)!, inner[0]!),
      ...inner,
      sideOf(placed.get(edge.to)!, inner.at(-1)!),
    ];
    return { edge, points, label: { x: route.x ?? 0, y: route.y ?? 0 } };
  });
  const loopEdges = [...loops].flatMap(([id, own]) =>
    own.map((edge, level) => loopOver(placed.get(id)!, edge, level)),
  );
  const { width = 0, height = 0 } = graph.graph() as { width?: number; height?: number };
  return { nodes: [...placed.values()], edges: [...edges, ...loopEdges], width, height };
}

/** Where an edge that comes from this point meets the box: on its left or right side. */
function sideOf({ x, y, width, height }: PlacedNode, toward: Point): Point {
  const reach = height / 2 - 7;
  return { x: x + (Math.sign(toward.x - x) * width) / 2, y: y + reach * Math.tanh((toward.y - y) / 60) };
}

function loopOver({ x, y, width, height }: PlacedNode, edge: PictureEdge, level: number): PlacedEdge {
  const top = y - height / 2;
  const apex = top - (level + 1) * LOOP_HEIGHT + 10;
  const half = Math.min(12 + level * 10, width / 2 - 4);
  const bulge = half + 8 + level * 24;
  const points = [
    { x: x - half, y: top },
    { x: x - bulge, y: apex },
    { x: x + bulge, y: apex },
    { x: x + half, y: top },
  ];
  return { edge, points, label: { x, y: apex - 8 } };
}
