import { readFile } from 'node:fs/promises';
import { ViewColumn, window, workspace, type ExtensionContext } from 'vscode';
import { LANGUAGE_ID } from '../../server/src/lsp/protocol';

/** The example holds its own rows, so it runs unsaved and in Restricted Mode. */
export async function openExample(context: ExtensionContext): Promise<void> {
  const content = await readFile(context.asAbsolutePath('media/walkthrough/example.dl'), 'utf8');
  const document = await workspace.openTextDocument({ language: LANGUAGE_ID, content });
  await window.showTextDocument(document, ViewColumn.Beside);
}
