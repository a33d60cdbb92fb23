import {
  Disposable,
  MarkdownString,
  Range,
  ThemeColor,
  window,
  workspace,
  type DecorationOptions,
  type TextDocument,
} from 'vscode';
import type { RunState } from '../../server/src/lsp/protocol';
import type { RunTracker, TrackedRun } from './run-tracker';

const CURRENT_AND_EXACT = 'repairlog.answerForeground';

/** Shows each query's last result at the end of its line. */
export function drawInlineAnswers(runs: RunTracker): Disposable {
  const type = window.createTextEditorDecorationType({ after: { margin: '0 0 0 2ch' } });
  const draw = (): void => {
    const wanted = workspace.getConfiguration('repairlog').get('inlineAnswers', true);
    for (const editor of window.visibleTextEditors) {
      const shown = wanted ? runs.inDocument(editor.document) : [];
      editor.setDecorations(
        type,
        shown.map((run) => decoration(editor.document, run)),
      );
    }
  };
  return Disposable.from(
    type,
    runs.onDidChange(draw),
    window.onDidChangeVisibleTextEditors(draw),
    workspace.onDidChangeConfiguration(draw),
  );
}

function decoration(document: TextDocument, { state, place }: TrackedRun): DecorationOptions {
  const { end } = document.lineAt(document.positionAt(place!.end).line).range;
  const remark = state.stale
    ? `Out of date: ${state.stale}.`
    : state.outcome.kind === 'failed'
      ? state.outcome.message
      : undefined;
  const color = colorOf(state);
  return {
    range: new Range(end, end),
    hoverMessage: remark === undefined ? undefined : new MarkdownString().appendText(remark),
    renderOptions: {
      after: {
        contentText: `\u00a0${state.stale ? '(out of date) ' : ''}${state.summary}\u00a0`,
        color: new ThemeColor(color),
        backgroundColor:
          color === CURRENT_AND_EXACT ? new ThemeColor('repairlog.answerBackground') : undefined,
        fontStyle: state.stale || state.outcome.kind === 'running' ? 'italic' : 'normal',
      },
    },
  };
}

function colorOf({ stale, outcome }: RunState): string {
  if (stale || outcome.kind === 'running' || outcome.kind === 'cancelled')
    return 'repairlog.staleAnswerForeground';
  if (outcome.kind === 'failed') return 'editorError.foreground';
  if (outcome.kind === 'answers' && outcome.status !== 'exact') return 'repairlog.braveForeground';
  return CURRENT_AND_EXACT;
}
