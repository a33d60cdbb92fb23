import { basename } from 'node:path';
import { Disposable, Uri, ViewColumn, window, workspace, type WebviewPanel } from 'vscode';
import { LANGUAGE_ID, type GraphKind } from '../../server/src/lsp/protocol';
import { messageOf, reportingErrors } from './notifications';
import type { Server } from './server';
import { loadPage, reveal } from './webview-page';
import type { FromGraph, ToGraph } from './webview/messages';

const REDRAW_DELAY_MS = 400;

/** One tab with the graphs of one document, redrawn as it changes. */
export class GraphPanel implements Disposable {
  private panel: WebviewPanel | undefined;
  private shown: { uri: string; kind?: GraphKind } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly edits = workspace.onDidChangeTextDocument(({ document }) => {
    if (!this.panel?.visible || document.languageId !== LANGUAGE_ID) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), REDRAW_DELAY_MS);
  });

  constructor(
    private readonly extension: Uri,
    private readonly server: Server,
  ) {}

  async show(uri: string): Promise<void> {
    this.shown = { uri };
    const title = `Graph of ${basename(Uri.parse(uri).path)}`;
    if (this.panel) {
      this.panel.title = title;
      this.panel.reveal(undefined, true);
      return this.draw();
    }
    const beside = { viewColumn: ViewColumn.Beside, preserveFocus: true };
    this.panel = window.createWebviewPanel('repairlog.graph', title, beside);
    this.panel.iconPath = Uri.joinPath(this.extension, 'media', 'icon.png');
    this.panel.onDidDispose(() => (this.panel = undefined));
    this.panel.webview.onDidReceiveMessage(reportingErrors((message: FromGraph) => this.receive(message)));
    loadPage(this.panel.webview, this.extension, 'graph');
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.edits.dispose();
    this.panel?.dispose();
  }

  private receive(message: FromGraph): Promise<void> {
    if (message.type === 'open') return reveal(message.location);
    if (this.shown && message.kind) this.shown = { uri: this.shown.uri, kind: message.kind };
    return this.draw();
  }

  private async draw(): Promise<void> {
    const shown = this.shown;
    if (!shown) return;
    const message = await this.server.request('repairlog/graph', shown).then(
      (picture): ToGraph => ({ type: 'picture', picture }),
      (error): ToGraph => ({ type: 'error', message: messageOf(error), kind: shown.kind }),
    );
    if (shown === this.shown) await this.panel?.webview.postMessage(message);
  }
}
