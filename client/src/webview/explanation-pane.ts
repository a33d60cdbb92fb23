import type { Cell, ShownExplanation } from '../../../server/src/lsp/protocol';
import { cellText, isRange } from './cells';
import { button, element, fill, notice, type Child } from './dom';
import { request, send } from './extension-link';
import { atomSet, changes, inconsistency, mark, rows } from './parts';

/** Says why one answer is cautious, only brave, or neither. */
export class ExplanationPane {
  readonly root = element('aside', { hidden: true, ariaLabel: 'Explanation', ariaLive: 'polite' });
  onClose: (() => void) | undefined;
  private lastAsked = 0;

  constructor(
    private readonly run: number,
    private readonly over: string,
  ) {
    document.onkeydown = ({ key }) => (key === 'Escape' && !this.root.hidden ? this.close() : undefined);
  }

  async explain(cells: readonly Cell[]): Promise<void> {
    const asked = ++this.lastAsked;
    const title = cells.length === 0 ? 'Why?' : `(${cells.map(cellText).join(', ')})`;
    const close = button('✕', () => this.close(), 'quiet', 'Close the explanation');
    const cancel = button('Cancel', () => send({ type: 'cancel' }), 'link');
    const content = element('div', 'scroll padded', element('p', 'muted', 'Explaining… ', cancel));
    fill(this.root, element('header', '', element('h2', { title }, title), close), content);
    this.root.hidden = false;
    const view = await request('repairlog/explain', { run: this.run, cells }).then(
      (explanation) => this.viewOf(explanation, cells.some(isRange) ? 'The group is' : 'It holds'),
      (error: Error) => notice('error', error.message),
    );
    if (asked === this.lastAsked) fill(content, view);
  }

  private close(): void {
    this.root.hidden = true;
    this.onClose?.();
  }

  private viewOf(explanation: ShownExplanation, claim: string): Child {
    if (explanation.inconsistency) return inconsistency(explanation.inconsistency);
    const { verdict, support, holdsIn, failsIn, witnesses } = explanation;
    const meaning = {
      cautious: `${claim} in every ${this.over}.`,
      brave: `${claim} in some ${this.over}s, but not in all.`,
      never: `${claim} in no ${this.over}.`,
    };
    const section = (title: string, content: Child): Child => content && [element('h3', '', title), content];
    return [
      element('p', '', mark(verdict), ' · ', meaning[verdict]),
      support.map((derivation, index) =>
        section(index === 0 ? 'It follows from' : 'or from', rows(derivation)),
      ),
      section('A repair where it holds', verdict !== 'cautious' && holdsIn && changes(holdsIn)),
      section('A repair where it fails', failsIn && changes(failsIn)),
      section('An answer set where it holds', witnesses?.holdsIn && atomSet(witnesses.holdsIn)),
      section('An answer set where it fails', witnesses?.failsIn && atomSet(witnesses.failsIn)),
    ];
  }
}
