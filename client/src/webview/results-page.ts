// The page of the results panel: a heading for the latest run, and a view of its outcome.
import type { RunState } from '../../../server/src/lsp/protocol';
import { answerSetsView } from './answer-sets-view';
import { answersView } from './answers-view';
import { button, element, fill, notice, type Child } from './dom';
import { onMessage, send } from './extension-link';
import type { ToResults } from './messages';
import { link, number } from './parts';
import { repairsView } from './repairs-view';
import { violationsView } from './violations-view';

const heading = element('header', '');
const staleNotice = element('div', '');
const main = element('main', '');
document.body.append(heading, staleNotice, main);

let shown: RunState | undefined;

function show(run: RunState | undefined): void {
  const before = shown;
  shown = run;
  const changed = !run || run.id !== before?.id || run.outcome.kind !== before.outcome.kind;
  // Redrawing takes away the focus and the reader's place, so each part is redrawn only for a reason.
  if (changed) fill(heading, run && headingOf(run));
  if (changed || run.outcome.kind === 'running') fill(main, run ? viewOf(run) : welcome());
  if (changed || run.stale !== before?.stale) {
    fill(
      staleNotice,
      run?.stale && notice('warning', element('strong', '', 'Out of date: '), `${run.stale}.`),
    );
    main.classList.toggle('stale', Boolean(run?.stale));
  }
}

function headingOf({ title, uri, outcome, milliseconds, startedAt }: RunState): Child {
  const facts = [
    decodeURIComponent(uri.split(/[/:]/).at(-1)!),
    new Date(startedAt).toLocaleTimeString(),
    milliseconds !== undefined && `${number(Math.round(milliseconds))} ms`,
  ];
  return [
    element('h1', { title }, title),
    element('span', 'muted facts', facts.filter(Boolean).join(' · ')),
    outcome.kind === 'running'
      ? button('Cancel', () => send({ type: 'cancel' }), 'primary')
      : button('Run again', () => send({ type: 'repeat' })),
  ];
}

function viewOf({ id, outcome, summary }: RunState): Child {
  switch (outcome.kind) {
    case 'running':
      return [element('div', { className: 'progress', role: 'progressbar' }), element('p', 'empty', summary)];
    case 'cancelled':
      return element('p', 'empty', 'The run was cancelled.');
    case 'failed':
      return notice(
        'error',
        outcome.message,
        outcome.place && element('div', '', link(outcome.place)),
        outcome.code === 'untrusted' &&
          element(
            'div',
            '',
            button('Manage Workspace Trust', () => send({ type: 'trust' }), 'link'),
          ),
      );
    case 'answers':
      return answersView(id, outcome, summary);
    case 'answerSets':
      return answerSetsView(outcome, summary);
    case 'violations':
      return violationsView(outcome, summary);
    case 'repairs':
      return repairsView(outcome, summary);
  }
}

function welcome(): HTMLElement {
  return element(
    'p',
    'empty',
    'Click Run above a query, or Check above the constraints, to see results here.',
  );
}

onMessage<ToResults>((message) => message.type === 'run' && show(message.run));
send({ type: 'ready' });
