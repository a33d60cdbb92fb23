import type { AnswerSetsOutcome } from '../../../server/src/lsp/protocol';
import { element, fill, notice, type Child } from './dom';
import { atomSet, inconsistency } from './parts';

export function answerSetsView(outcome: AnswerSetsOutcome, summary: string): Child {
  const { sets, more, timedOut } = outcome;
  if (sets.length === 0) return inconsistency(outcome.inconsistency ?? { message: summary, blamed: [] });
  const list = element('div', 'scroll padded');
  const filter = element('input', { type: 'search', placeholder: 'Filter atoms', ariaLabel: 'Filter atoms' });
  const draw = (): void => {
    const wanted = filter.value.toLowerCase();
    fill(
      list,
      sets.map(({ atoms, omitted, cost }, index) => {
        const matching = atoms.filter((atom) => atom.toLowerCase().includes(wanted));
        return element(
          'section',
          'card',
          element('h3', '', `Answer set ${index + 1}`, cost && element('span', 'badge', `cost ${cost}`)),
          wanted && matching.length === 0
            ? element('span', 'muted', 'No atom matches.')
            : atomSet(matching, omitted),
        );
      }),
    );
  };
  filter.oninput = draw;
  draw();
  return [
    element('div', 'toolbar', element('strong', 'lead', summary), filter),
    more &&
      !timedOut &&
      notice('info', 'There are more. The setting repairlog.maxAnswerSets says how many are listed.'),
    list,
  ];
}
