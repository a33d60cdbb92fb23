import { Uri, window } from 'vscode';
import { LANGUAGE_ID, type Target } from '../../server/src/lsp/protocol';

/** A lens names its target. A menu names only the file, and the palette and the keyboard name nothing. */
export function targetOf(argument: unknown): Target | undefined {
  if (typeof (argument as Target | undefined)?.uri === 'string') return argument as Target;
  const named = argument instanceof Uri ? argument.toString() : undefined;
  const editor = [window.activeTextEditor, ...window.visibleTextEditors].find(
    (candidate) =>
      candidate?.document.languageId === LANGUAGE_ID &&
      (!named || candidate.document.uri.toString() === named),
  );
  if (!editor) return undefined;
  const { line, character } = editor.selection.active;
  return { uri: editor.document.uri.toString(), position: { line, character } };
}
