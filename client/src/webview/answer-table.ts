import type { Answer, AnswersOutcome, AnswerView } from '../../../server/src/lsp/protocol';
import { cellElement } from './cells';
import { button, choices, element, fill, notice } from './dom';
import { request, send } from './extension-link';
import { mark, number } from './parts';

const PAGE_SIZE = 100;
const TYPING_PAUSE_MS = 200;

/** One page of answers at a time. The server filters and sorts, so their number does not matter here. */
export class AnswerTable {
  readonly toolbar: HTMLElement;
  readonly root: HTMLElement;
  private view: AnswerView = {};
  private offset = 0;
  private total = 0;
  private answers: readonly Answer[] = [];
  private lastLoad = 0;
  private readonly headers: HTMLTableCellElement[];
  private readonly body = element('tbody', { onkeydown: (event) => this.onKey(event) });
  private readonly message = element('div', '');
  private readonly position = element('span', { className: 'position', ariaLive: 'polite' });
  private readonly filter = element('input', { type: 'search', placeholder: 'Filter', ariaLabel: 'Filter' });
  private readonly backward = [
    button('«', () => this.turnTo(0), 'quiet', 'First page'),
    button('‹', () => this.turnTo(this.offset - PAGE_SIZE), 'quiet', 'Previous page'),
  ];
  private readonly forward = [
    button('›', () => this.turnTo(this.offset + PAGE_SIZE), 'quiet', 'Next page'),
    button('»', () => this.turnTo(this.total - 1 - ((this.total - 1) % PAGE_SIZE)), 'quiet', 'Last page'),
  ];

  constructor(
    private readonly run: number,
    private readonly outcome: AnswersOutcome,
    private readonly onPick: (answer: Answer) => void,
  ) {
    this.headers = [
      this.header('answer', 'Answer'),
      ...outcome.columns.map((name, column) => this.header(column, name)),
    ];
    const head = element('thead', '', element('tr', '', this.headers, element('td', 'filler')));
    const table = element('table', { role: 'grid', ariaLabel: 'Answers' }, head, this.body);
    this.root = element('div', 'scroll', table, this.message);
    this.toolbar = this.buildToolbar();
    void this.load();
  }

  focus(): void {
    this.body.querySelector<HTMLElement>('tr[tabindex="0"]')?.focus();
  }

  private get braveWord(): string {
    return this.outcome.status === 'partial' ? 'undecided' : 'brave';
  }

  private buildToolbar(): HTMLElement {
    const { cautiousCount, braveCount, status } = this.outcome;
    const others = status === 'partial' ? 'Undecided' : 'Only brave';
    const kinds = choices<AnswerView['only']>(
      'Kind of answer',
      [
        [undefined, `All ${number(braveCount)}`],
        ['cautious', mark('cautious', `Cautious ${number(cautiousCount)}`)],
        ['brave', mark('brave', `${others} ${number(braveCount - cautiousCount)}`)],
      ],
      (only) => this.change({ only }),
    );
    kinds.press(undefined);
    let timer: number | undefined;
    this.filter.oninput = () => {
      window.clearTimeout(timer);
      timer = window.setTimeout(
        () => this.change({ filter: this.filter.value || undefined }),
        TYPING_PAUSE_MS,
      );
    };
    this.filter.onkeydown = ({ key }) => (key === 'ArrowDown' ? this.focus() : undefined);
    return element(
      'div',
      'toolbar',
      kinds.root,
      this.filter,
      element('div', 'pager', this.backward, this.position, this.forward),
      button('Export…', () => send({ type: 'exportAnswers', view: this.view })),
    );
  }

  private header(column: number | 'answer', name: string): HTMLTableCellElement {
    const sort = (): void => {
      const now = this.view.sort?.column === column ? this.view.sort : undefined;
      const next = now?.descending ? undefined : { column, descending: now !== undefined };
      for (const other of this.headers) other.ariaSort = null;
      if (next) header.ariaSort = next.descending ? 'descending' : 'ascending';
      this.change({ sort: next });
    };
    const header = element('th', { scope: 'col' }, button(name, sort));
    return header;
  }

  private change(view: AnswerView): void {
    this.view = { ...this.view, ...view };
    this.offset = 0;
    void this.load();
  }

  private turnTo(offset: number): void {
    if (offset < 0 || offset >= this.total) return;
    this.offset = offset;
    void this.load();
  }

  private async load(): Promise<void> {
    const load = ++this.lastLoad;
    const { run, view, offset } = this;
    this.root.ariaBusy = 'true';
    const page = await request('repairlog/page', { run, view, offset, limit: PAGE_SIZE }).catch(
      (error: Error) => error,
    );
    if (load !== this.lastLoad) return;
    this.root.ariaBusy = 'false';
    const failed = page instanceof Error;
    this.answers = failed ? [] : page.answers;
    this.total = failed ? 0 : page.total;
    this.draw();
    const nothing =
      this.outcome.braveCount === 0 ? `No answer in any ${this.outcome.over}.` : 'No answer matches.';
    fill(
      this.message,
      failed ? notice('error', page.message) : this.total === 0 && element('p', 'empty', nothing),
    );
  }

  private draw(): void {
    const hadFocus = this.body.contains(document.activeElement);
    fill(
      this.body,
      this.answers.map((answer, index) =>
        element(
          'tr',
          { tabIndex: index === 0 ? 0 : -1, onclick: () => this.pick(index) },
          element('td', 'kind', answer.cautious ? mark('cautious') : mark('brave', this.braveWord)),
          answer.cells.map(cellElement),
          element('td', 'filler'),
        ),
      ),
    );
    this.answers[0]?.cells.forEach((_, column) => {
      const numeric = this.body.rows[0]!.cells[column + 1]!.classList.contains('numeric');
      this.headers[column + 1]!.classList.toggle('numeric', numeric);
    });
    this.root.scrollTop = 0;
    const end = this.offset + this.answers.length;
    this.position.textContent = end
      ? `${number(this.offset + 1)}–${number(end)} of ${number(this.total)}`
      : '0 of 0';
    for (const control of this.backward) control.disabled = this.offset === 0;
    for (const control of this.forward) control.disabled = end >= this.total;
    if (hadFocus) this.focus();
  }

  private moveTo(index: number): void {
    const row = this.body.rows[index];
    if (!row) return;
    for (const other of this.body.rows) other.tabIndex = other === row ? 0 : -1;
    row.focus();
  }

  private pick(index: number): void {
    this.moveTo(index);
    for (const row of this.body.rows) row.ariaSelected = String(row.sectionRowIndex === index);
    this.onPick(this.answers[index]!);
  }

  private onKey(event: KeyboardEvent): void {
    const index = (event.target as HTMLTableRowElement).sectionRowIndex;
    const actions: Record<string, () => void> = {
      ArrowDown: () => this.moveTo(index + 1),
      ArrowUp: () => this.moveTo(index - 1),
      Home: () => this.moveTo(0),
      End: () => this.moveTo(this.answers.length - 1),
      PageDown: () => this.turnTo(this.offset + PAGE_SIZE),
      PageUp: () => this.turnTo(this.offset - PAGE_SIZE),
      Enter: () => this.pick(index),
      '/': () => this.filter.focus(),
    };
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
