import type { RepairsOutcome, ShownChanges } from '../../../server/src/lsp/protocol';
import { button, element, type Child } from './dom';
import { send } from './extension-link';
import { changes, inconsistency, number } from './parts';

export function repairsView(outcome: RepairsOutcome, summary: string): Child {
  const { count, pieces, pieceCount, repairs } = outcome;
  if (outcome.inconsistency) return inconsistency(outcome.inconsistency);
  const toolbar = element(
    'div',
    'toolbar',
    element('strong', 'lead', summary),
    button('Export one repair…', () => send({ type: 'exportRepair', which: 'first' })),
    button('Export the certain rows…', () => send({ type: 'exportRepair', which: 'certain' })),
  );
  const folded = (title: string, content: Child): HTMLElement =>
    element('details', 'card', element('summary', '', title), content);
  return [
    toolbar,
    element(
      'div',
      'scroll padded',
      pieceCount > 1 &&
        element('p', 'muted', 'A repair makes one choice in each piece, whatever it does in the others.'),
      pieces.map(piece),
      pieceCount > pieces.length &&
        element('p', 'muted', `and ${number(pieceCount - pieces.length)} more pieces`),
      repairs.length > 0 && folded('The first whole repairs', alternatives('Repair', repairs)),
      count !== null && count.length > 15 && folded('The exact count', element('code', 'digits', count)),
    ),
  ];
}

function piece(
  { count, rowsInDoubt, choices }: RepairsOutcome['pieces'][number],
  index: number,
): HTMLElement {
  const ways = count === null ? 'too many choices to count' : count === '1' ? '1 choice' : `${count} choices`;
  const cut = count !== String(choices.length) ? `, the first ${choices.length} shown` : '';
  const size = `${number(rowsInDoubt)} ${rowsInDoubt === 1 ? 'row' : 'rows'} in doubt`;
  return element(
    'section',
    'card',
    element('h3', '', `Piece ${index + 1}`, element('span', 'muted', `${size} · ${ways}${cut}`)),
    alternatives('Choice', choices),
  );
}

function alternatives(word: string, options: readonly ShownChanges[]): HTMLElement {
  return element(
    'div',
    'examples',
    options.map((option, index) =>
      element('div', '', element('h4', '', `${word} ${index + 1}`), changes(option)),
    ),
  );
}
