import { randomUUID } from 'node:crypto';
import { Range, Uri, ViewColumn, window, type Webview } from 'vscode';
import type { Location } from '../../server/src/lsp/protocol';

/** Loads one of our pages. Nothing of the user's is in its HTML: that comes later, in messages. */
export function loadPage(webview: Webview, extension: Uri, name: 'results' | 'graph'): void {
  const address = (...path: string[]): Uri => webview.asWebviewUri(Uri.joinPath(extension, ...path));
  const nonce = randomUUID();
  webview.options = {
    enableScripts: true,
    enableForms: false,
    localResourceRoots: [Uri.joinPath(extension, 'dist'), Uri.joinPath(extension, 'media')],
  };
  webview.html = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="UTF-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Repairlog ${name}</title>
<link rel="stylesheet" href="${address('media', 'controls.css')}">
<link rel="stylesheet" href="${address('media', `${name}.css`)}">
</head>
<body data-page="${name}"><script nonce="${nonce}" src="${address('dist', `${name}-page.js`)}"></script></body>
</html>`;
}

/** Follows a link of a page, in the editor that already shows the file if there is one. */
export async function reveal({ uri, range: { start, end } }: Location): Promise<void> {
  const target = Uri.parse(uri);
  const showing = window.visibleTextEditors.find(
    ({ document }) => document.uri.toString() === target.toString(),
  );
  await window.showTextDocument(target, {
    viewColumn: showing?.viewColumn ?? ViewColumn.One,
    selection: new Range(start.line, start.character, end.line, end.character),
  });
}
