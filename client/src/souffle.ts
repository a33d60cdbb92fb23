import {
  commands,
  languages,
  window,
  workspace,
  type Disposable,
  type Memento,
  type TextDocument,
} from 'vscode';
import { LANGUAGE_ID } from '../../server/src/lsp/protocol';

const OFFERED = 'souffleOffered';

/** Soufflé's files end in `.dl` too. The first one in a workspace brings an offer to switch language. */
export function offerSwitchFromSouffle(state: Memento): Disposable {
  const consider = async (document: TextDocument): Promise<void> => {
    if (document.languageId !== LANGUAGE_ID || state.get(OFFERED)) return;
    if (!/^[ \t]*\.decl\s/m.test(document.getText())) return;
    void state.update(OFFERED, true);
    const message = 'This looks like a Soufflé program, which Repairlog does not read.';
    if (!(await window.showInformationMessage(message, 'Switch Language'))) return;
    const souffle = (await languages.getLanguages()).find((language) => /souffle/i.test(language));
    if (souffle) {
      await languages.setTextDocumentLanguage(document, souffle);
    } else {
      await window.showTextDocument(document);
      await commands.executeCommand('workbench.action.editor.changeLanguageMode');
    }
  };
  workspace.textDocuments.forEach(consider);
  return workspace.onDidOpenTextDocument(consider);
}
