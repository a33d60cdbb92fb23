import type { ViolationsOutcome } from '../../../server/src/lsp/protocol';
import { element, type Child } from './dom';
import { link, number, remarks, rows } from './parts';

export function violationsView({ constraints, tables, notes }: ViolationsOutcome, summary: string): Child {
  const sizes = tables.map(
    ({ name, rows, merged }) =>
      `${name}: ${number(rows)}${merged ? ` (${number(merged)} copies merged)` : ''}`,
  );
  const brokenFirst = constraints.toSorted((a, b) => Math.sign(b.violatingRows) - Math.sign(a.violatingRows));
  return [
    element(
      'div',
      'toolbar',
      element('strong', 'lead', summary),
      element('span', 'muted', `Rows in ${sizes.join(' · ')}`),
    ),
    element('div', 'scroll padded', remarks(notes), brokenFirst.map(report)),
  ];
}

function report({
  constraint,
  violatingRows,
  examples,
  notes,
}: ViolationsOutcome['constraints'][number]): HTMLElement {
  const verdict =
    violatingRows === 0
      ? element('span', 'badge holds', '✓ holds')
      : element('span', 'badge broken', `✕ ${number(violatingRows)} ${violatingRows === 1 ? 'row' : 'rows'}`);
  return element(
    'section',
    'card',
    element('h3', '', verdict, link(constraint, 'code')),
    remarks(notes),
    examples.length > 0 && element('div', 'examples', examples.map(rows)),
  );
}
