import type { Cell } from '../../../server/src/lsp/protocol';
import { element } from './dom';

const LONGEST_SHOWN = 500;

export function isRange(cell: Cell): boolean {
  return typeof cell === 'object' && cell !== null && 'min' in cell;
}

export function cellText(cell: Cell): string {
  if (cell === null) return 'null';
  if (typeof cell === 'string')
    return cell.length > LONGEST_SHOWN ? `${cell.slice(0, LONGEST_SHOWN)}…` : cell;
  if ('digits' in cell) return cell.digits;
  const [min, max] = [cellText(cell.min), cellText(cell.max)];
  return min === max ? min : `${min} … ${max}`;
}

export function cellElement(cell: Cell): HTMLTableCellElement {
  const text = cellText(cell);
  const className = cell === null ? 'null' : typeof cell === 'string' ? '' : 'numeric';
  const title = isRange(cell) ? `The least and the greatest value over the repairs: ${text}` : text;
  return element('td', { className, title }, text.replace(/\r?\n/g, '↵'));
}
