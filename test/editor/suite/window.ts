// VS Code's window as a user sees it.
import type { Page } from 'playwright-core';
import { commands, languages, Uri, window, workspace, WorkspaceEdit, type Position } from 'vscode';
import { eventually } from '../../support/processes';

export class Window {
  constructor(readonly page: Page) {
    page.setDefaultTimeout(90_000);
  }

  file(name: string) {
    return Uri.joinPath(workspace.workspaceFolders![0]!.uri, name);
  }

  async open(name: string) {
    return (await window.showTextDocument(this.file(name))).document;
  }

  async reset() {
    await commands.executeCommand('notifications.clearAll');
    for (const document of workspace.textDocuments.filter(({ isDirty }) => isDirty)) {
      await window.showTextDocument(document);
      await commands.executeCommand('workbench.action.revertAndCloseActiveEditor');
    }
    await commands.executeCommand('workbench.action.closeAllEditors');
  }

  async insert(uri: Uri, position: Position, text: string) {
    const edit = new WorkspaceEdit();
    edit.insert(uri, position, text);
    await workspace.applyEdit(edit);
  }

  diagnostic(uri: Uri, code: string) {
    return eventually(`the diagnostic ${code}`, () =>
      languages
        .getDiagnostics(uri)
        .find((each) => (typeof each.code === 'object' ? each.code.value : each.code) === code),
    );
  }

  /** A lens is drawn anew whenever the server refreshes it, and a click in between is lost. */
  async clickLens(title: string, effect: () => Promise<unknown>) {
    const lens = this.page.locator('.codelens-decoration a', { hasText: new RegExp(`^\\W*${title}$`) });
    await eventually(`the effect of the lens ${title}`, async () => {
      await lens.first().click();
      for (const deadline = Date.now() + 10_000; Date.now() < deadline; await this.page.waitForTimeout(50)) {
        if (await effect()) return true;
      }
    });
  }

  /** Inline answers are CSS content, which no text selector finds. */
  inlineText() {
    return this.page.evaluate(() =>
      [...document.querySelectorAll('.view-line span')]
        .map((span) => getComputedStyle(span, '::after').content)
        .filter((content) => content.startsWith('"'))
        .join('\n'),
    );
  }

  inline(pattern: RegExp) {
    return eventually(`the inline answer ${pattern}`, async () => pattern.test(await this.inlineText()));
  }

  async findWebview(name: 'results' | 'graph') {
    for (const frame of this.page.frames()) {
      const body = frame.locator(`body[data-page=${name}]`);
      if (await body.count().catch(() => 0)) return body;
    }
  }

  webview(name: 'results' | 'graph') {
    return eventually(`the ${name} page`, () => this.findWebview(name));
  }

  /** Answers VS Code's own save dialog with the name that it offers. */
  async acceptSaveDialog(name: string) {
    const dialog = this.page.locator('.quick-input-widget');
    const input = dialog.locator('input[type=text]');
    await eventually('the save dialog', async () => (await input.inputValue()).endsWith(name));
    await eventually('the dialog to close', async () => {
      await dialog
        .getByRole('button', { name: /^(OK|Export)$/ })
        .click({ timeout: 5000 })
        .catch(() => {});
      return !(await input.isVisible());
    });
  }
}
