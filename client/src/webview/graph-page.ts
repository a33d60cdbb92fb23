// The page of the graph tab.
import type { GraphKind, GraphPicture } from '../../../server/src/lsp/protocol';
import { button, choices, element, fill, notice } from './dom';
import { onMessage, send } from './extension-link';
import type { ToGraph } from './messages';

const ZOOM_STEP = 1.25;
const MARGIN = 32;
const LARGEST_FIT = 1.3;

const kinds = choices<GraphKind>(
  'Graph',
  [
    ['constraints', 'Constraints'],
    ['contracted', 'Contracted'],
    ['rules', 'Rules'],
  ],
  (kind) => {
    zoom = undefined;
    send({ type: 'draw', kind });
  },
);
const canvas = element('main', '');
const zoomControls = element(
  'div',
  'pager',
  button('−', () => setZoom(scale() / ZOOM_STEP), 'quiet', 'Zoom out'),
  button('Fit', () => setZoom(undefined), 'quiet'),
  button('+', () => setZoom(scale() * ZOOM_STEP), 'quiet', 'Zoom in'),
);
document.body.append(element('div', 'toolbar', kinds.root, zoomControls), canvas);

let svg: SVGSVGElement | undefined;
/** Undefined while the picture follows the size of the tab. */
let zoom: number | undefined;

function scale(): number {
  if (zoom !== undefined || !svg) return zoom ?? 1;
  const { width, height } = svg.viewBox.baseVal;
  return Math.min(
    LARGEST_FIT,
    (canvas.offsetWidth - MARGIN) / width,
    (canvas.offsetHeight - MARGIN) / height,
  );
}

function setZoom(to: number | undefined): void {
  zoom = to;
  const factor = Math.max(scale(), 0.01);
  svg?.setAttribute('width', String(svg.viewBox.baseVal.width * factor));
  svg?.setAttribute('height', String(svg.viewBox.baseVal.height * factor));
}

function draw({ svg: text, links }: GraphPicture): void {
  const parsed = new DOMParser().parseFromString(text, 'image/svg+xml');
  svg = document.importNode(parsed.querySelector('svg')!, true);
  for (const part of svg.querySelectorAll<SVGElement>('[data-link]')) {
    const open = (): void => send({ type: 'open', location: links[Number(part.dataset.link)]! });
    part.tabIndex = 0;
    part.role = 'link';
    part.onclick = open;
    part.onkeydown = ({ key }) => (key === 'Enter' ? open() : undefined);
  }
  fill(canvas, svg);
  setZoom(zoom);
}

onMessage<ToGraph>((message) => {
  const kind = message.type === 'picture' ? message.picture.kind : message.kind;
  if (kind) kinds.press(kind);
  if (message.type === 'picture') draw(message.picture);
  else fill(canvas, notice('info', message.message));
});
window.onresize = () => setZoom(zoom);
send({ type: 'draw' });
