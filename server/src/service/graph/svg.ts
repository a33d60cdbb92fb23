// Colours are presentation attributes, so the picture stands alone and any style sheet overrides them by class.
import type { Span } from '../../syntax/source';
import {
  type Layout,
  LINE_HEIGHT,
  MARGIN,
  NAME_SIZE,
  NOTE_SIZE,
  type PlacedEdge,
  type PlacedNode,
  type Point,
  textWidth,
} from './layout';
import { isDashed, type Picture, shortened } from './picture';

export interface Drawing {
  readonly svg: string;
  /** The places that the `data-link` attributes refer to by index. */
  readonly links: readonly Span[];
}

const COLOURS = {
  paper: '#ffffff',
  ink: '#1f2328',
  line: '#6e7781',
  table: '#e7f0fb',
  derived: '#f6f8fa',
  cycle: '#cf222e',
};
const ARROW_LENGTH = 9;
const MAX_TITLE_LENGTH = 300;

type Attributes = Readonly<Record<string, string | number | false>>;

function escaped(text: string): string {
  return shortened(text, MAX_TITLE_LENGTH).replace(
    /[&<>"']/g,
    (character) => `&#${character.charCodeAt(0)};`,
  );
}

function rounded(value: number): number {
  return Math.round(value * 10) / 10;
}

/** Attribute values must be escaped already. */
function element(name: string, attributes: Attributes, ...children: string[]): string {
  const written = Object.entries(attributes)
    .filter(([, value]) => value !== false)
    .map(([key, value]) => ` ${key}="${typeof value === 'number' ? rounded(value) : value}"`);
  return `<${name}${written.join('')}${children.length > 0 ? `>${children.join('')}</${name}>` : '/>'}`;
}

function classes(...names: (string | false)[]): string {
  return names.filter(Boolean).join(' ');
}

function at({ x, y }: Point): string {
  return `${rounded(x)},${rounded(y)}`;
}

function between(from: Point, to: Point, share: number): Point {
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

/** A smooth curve that bends at each inner point. */
function curve(points: readonly Point[]): string {
  const bends = points.slice(1, -1).map((point, index) => {
    const next = points[index + 2]!;
    return `Q${at(point)} ${at(index + 3 === points.length ? next : between(point, next, 0.5))}`;
  });
  return `M${at(points[0]!)} ${bends.join(' ')}`;
}

function drawEdge({ edge, points, label }: PlacedEdge, link: Attributes): string {
  const colour = edge.inCycle ? COLOURS.cycle : COLOURS.line;
  const [before, tip] = points.slice(-2) as [Point, Point];
  const base = between(tip, before, ARROW_LENGTH / Math.hypot(tip.x - before.x, tip.y - before.y));
  const wing = (side: number): Point => ({
    x: base.x + side * (tip.y - base.y),
    y: base.y - side * (tip.x - base.x),
  });
  const width = textWidth(edge.label, NOTE_SIZE);
  const labelled = [
    element('rect', {
      class: 'paper',
      x: label.x - width / 2,
      y: label.y - 7,
      width,
      height: 14,
      rx: 3,
      fill: COLOURS.paper,
    }),
    element(
      'text',
      { class: 'note', x: label.x, y: label.y + 4, 'font-size': NOTE_SIZE, fill: colour },
      escaped(edge.label),
    ),
  ];
  return element(
    'g',
    { class: classes('edge', edge.kind, edge.inCycle && 'cycle'), ...link },
    element('title', {}, escaped(edge.title)),
    element('path', {
      d: curve([...points.slice(0, -1), base]),
      fill: 'none',
      stroke: colour,
      'stroke-width': edge.inCycle ? 2.6 : 1.3,
      'stroke-dasharray': isDashed(edge) && '6 3',
    }),
    element('polygon', { points: [tip, wing(0.48), wing(-0.48)].map(at).join(' '), fill: colour }),
    ...(edge.label ? labelled : []),
  );
}

function drawNode({ node, lines, x, y, width, height }: PlacedNode, link: Attributes): string {
  const top = y - height / 2;
  const baseline = (line: number): number => top + 22 + line * LINE_HEIGHT;
  const note = {
    class: 'note stratum',
    x,
    y: baseline(lines.length) - 2,
    'font-size': NOTE_SIZE,
    fill: COLOURS.line,
  };
  return element(
    'g',
    { class: classes('node', node.isTable && 'table', node.inCycle && 'cycle'), ...link },
    element('title', {}, escaped(node.names.join(', '))),
    element('rect', {
      ...{ x: x - width / 2, y: top, width, height, rx: node.isTable ? 3 : 12 },
      fill: node.isTable ? COLOURS.table : COLOURS.derived,
      stroke: node.inCycle ? COLOURS.cycle : COLOURS.line,
      'stroke-width': node.inCycle ? 2.6 : 1.2,
    }),
    ...lines.map((line, index) =>
      element('text', { class: 'label', x, y: baseline(index), fill: COLOURS.ink }, escaped(line)),
    ),
    ...(node.note ? [element('text', note, escaped(node.note))] : []),
  );
}

export function printSvg({ title, caption }: Picture, layout: Layout): Drawing {
  const links: Span[] = [];
  const linkTo = (span: Span): Attributes => ({ 'data-link': links.push(span) - 1 });
  const width = Math.ceil(Math.max(layout.width, textWidth(caption, NOTE_SIZE + 1) + 2 * MARGIN));
  const height = Math.ceil(layout.height + 2 * LINE_HEIGHT);
  const footer = {
    class: 'note',
    x: MARGIN,
    y: height - 14,
    'text-anchor': 'start',
    'font-size': NOTE_SIZE + 1,
    fill: COLOURS.line,
  };
  const parts = [
    element('title', {}, escaped(title)),
    element('rect', { class: 'paper', width, height, fill: COLOURS.paper }),
    ...layout.edges.map((placed) => drawEdge(placed, linkTo(placed.edge.span))),
    ...layout.nodes.map((placed) => drawNode(placed, linkTo(placed.node.span))),
    element('text', footer, escaped(caption)),
  ];
  const root = {
    ...{ xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox: `0 0 ${width} ${height}` },
    ...{ 'font-family': 'system-ui, sans-serif', 'font-size': NAME_SIZE, 'text-anchor': 'middle' },
  };
  return { svg: `${element('svg', root, `\n${parts.join('\n')}\n`)}\n`, links };
}
