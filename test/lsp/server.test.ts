// The features themselves are tested in test/service. This is about their way over the wire.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { CodeAction, CodeLens, CompletionList, PublishDiagnosticsParams } from 'vscode-languageserver';
import type { RunState } from '../../server/src/lsp/protocol';
import { STAFF, STAFF_ANSWERS, startClient } from '../runs/client';
import { eventually } from '../support/processes';

test('a client with no special capabilities gets an answer to every request', async (t) => {
  const client = await startClient(t, { ...STAFF, 'staff.dl': `${STAFF['staff.dl']}staff(ada,_)?\n` }, {});
  await client.open('staff.dl');
  const position = { line: 2, character: 2 };
  const range = { start: position, end: { line: 4, character: 0 } };
  const common = {
    textDocument: { uri: client.uri('staff.dl') },
    position,
    positions: [position],
    range,
    newName: 'people',
  };
  const more = {
    options: { tabSize: 4, insertSpaces: true },
    context: { includeDeclaration: true, diagnostics: [] },
  };
  const ask = <Result>(method: string, params = {}) =>
    client.connection.sendRequest<Result>(`textDocument/${method}`, { ...common, ...more, ...params });

  const [run] = (await ask<CodeLens[]>('codeLens')).filter(({ command }) => command!.title === 'Run');
  assert.equal(
    (await client.connection.sendRequest<RunState>('workspace/executeCommand', run!.command)).summary,
    STAFF_ANSWERS,
  );

  const lists =
    'definition references documentHighlight documentSymbol selectionRange documentLink inlayHint formatting rangeFormatting';
  for (const method of lists.split(' ')) assert.notEqual((await ask<unknown[]>(method)).length, 0, method);
  assert.deepEqual(await ask('foldingRange'), []);
  assert.match(JSON.stringify(await ask('hover')), /staff\(name, team\)/);
  assert.match(
    JSON.stringify(await ask('signatureHelp', { position: { line: 2, character: 6 } })),
    /staff\(name, team\)/,
  );
  assert.match(JSON.stringify(await ask('documentSymbol')), /"location"/);
  assert.match(JSON.stringify(await ask('semanticTokens/full')), /^{"data":\[0,7,5,0,1,/);
  assert.match(JSON.stringify(await ask('rename')), /"newText":"people"/);
  assert.match(
    JSON.stringify(await client.connection.sendRequest('workspace/symbol', { query: 'sta' })),
    /"name":"staff"/,
  );
  assert.doesNotMatch(JSON.stringify(await ask<CompletionList>('completion')), /\$/);
  assert.deepEqual(
    (await ask<CodeAction[]>('codeAction')).map(({ title }) => title),
    ['Generate repair program', 'Generate magic program'],
  );
  assert.deepEqual(await ask('codeAction', { context: { only: ['quickfix'], diagnostics: [] } }), []);
  await assert.rejects(ask('rename', { newName: '1' }), { message: /^The name of a predicate must/ });
});

test('editing or closing an included file updates the diagnostics of its includer', async (t) => {
  const client = await startClient(t, { 'main.dl': '#include "part.dl".\np?', 'part.dl': 'p.' });
  const codes = new Map<string, string>();
  client.connection.onNotification(
    'textDocument/publishDiagnostics',
    ({ uri, diagnostics }: PublishDiagnosticsParams) => {
      codes.set(uri, diagnostics.map(({ code }) => code).join());
    },
  );
  const shows = (name: string, expected: string) =>
    eventually(`"${expected}" in ${name}`, () => codes.get(client.uri(name)) === expected);
  await client.open('main.dl');
  await client.open('part.dl');
  await shows('main.dl', '');
  await client.edit('part.dl', 'p. q(');
  await shows('part.dl', 'syntax');
  await shows('main.dl', 'syntax');
  await client.connection.sendNotification('textDocument/didClose', {
    textDocument: { uri: client.uri('part.dl') },
  });
  await shows('part.dl', '');
  await shows('main.dl', '');
  assert.deepEqual(client.log, []);
});
