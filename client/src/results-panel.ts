import { commands, Disposable, window, workspace, type Uri, type WebviewView } from 'vscode';
import { COMMANDS } from '../../server/src/lsp/protocol';
import { exportAnswers, exportRepair } from './exports';
import { messageOf, reportingErrors } from './notifications';
import type { RunTracker } from './run-tracker';
import type { Server } from './server';
import { loadPage, reveal } from './webview-page';
import type { FromResults, ToResults } from './webview/messages';

const VIEW = 'repairlog.results';

/** The view in VS Code's panel that shows the latest run. */
export class ResultsPanel implements Disposable {
  private view: WebviewView | undefined;
  private revealedFor: unknown;
  private readonly listeners: Disposable;

  constructor(
    private readonly extension: Uri,
    private readonly server: Server,
    private readonly runs: RunTracker,
  ) {
    this.listeners = Disposable.from(
      window.registerWebviewViewProvider(
        VIEW,
        { resolveWebviewView: (view) => this.attach(view) },
        { webviewOptions: { retainContextWhenHidden: true } },
      ),
      runs.onDidChange(() => this.update()),
    );
  }

  dispose(): void {
    this.listeners.dispose();
  }

  private attach(view: WebviewView): void {
    this.view = view;
    view.onDidDispose(() => (this.view = undefined));
    view.webview.onDidReceiveMessage(reportingErrors((message: FromResults) => this.receive(message)));
    loadPage(view.webview, this.extension, 'results');
  }

  private update(): void {
    const run = this.runs.latest;
    this.post({ type: 'run', run: run?.state });
    if (!run || run === this.revealedFor) return;
    this.revealedFor = run;
    // Only queries have an inline answer, so the other runs would show nothing without the panel.
    if (run.state.action === 'query' && !workspace.getConfiguration('repairlog').get('revealResults')) return;
    if (this.view) this.view.show(true);
    else void commands.executeCommand(`${VIEW}.focus`, { preserveFocus: true });
  }

  private post(message: ToResults): void {
    void this.view?.webview.postMessage(message);
  }

  private async receive(message: FromResults): Promise<unknown> {
    const run = this.runs.latest?.state;
    switch (message.type) {
      case 'ready':
        return this.post({ type: 'run', run });
      case 'request':
        return this.server.request(message.method, message.params).then(
          (result) => this.post({ type: 'reply', id: message.id, result }),
          (error) => this.post({ type: 'reply', id: message.id, error: messageOf(error) }),
        );
      case 'open':
        return reveal(message.location);
      case 'cancel':
        return commands.executeCommand(COMMANDS.cancel);
      case 'trust':
        return commands.executeCommand('workbench.trust.manage');
      case 'repeat':
        return this.runs.repeatLatest();
      case 'exportAnswers':
        return run && exportAnswers(this.server, run, message.view);
      case 'exportRepair':
        return run && exportRepair(this.server, run, message.which);
    }
  }
}
