import assert from 'node:assert/strict';
import { test } from 'node:test';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { Random, seeds } from '../support/random';
import { damaged, randomProgram } from '../syntax/random-text';
import { fixture } from './fixture';

test('every feature answers on damaged text, and an edited file has the diagnostics of a fresh one', async (t) => {
  const { service, uri } = await fixture(t, '', { trusted: false });
  const summary = async () =>
    (await service.diagnostics(uri)).map(({ message, span }) => [message, span.start, span.end]);
  for (const seed of seeds(60)) {
    const random = new Random(seed);
    const original = randomProgram(random);
    service.open(uri, original);
    await service.diagnostics(uri);
    const text = damaged(random, original);
    service.open(uri, text);
    const document = TextDocument.create(uri, 'dlv', 0, text);
    const whole = { start: document.positionAt(0), end: document.positionAt(text.length) };
    for (let offset = seed % 7; offset <= text.length; offset += 7) {
      const position = document.positionAt(offset);
      await service.complete(uri, position, { snippets: true });
      await service.quickFixes(uri, { start: position, end: position });
      for (const feature of ['hover', 'signatureHelp', 'definition', 'highlights', 'selectionRange'] as const)
        service[feature](uri, position);
    }
    for (const feature of ['documentSymbols', 'foldingRanges', 'links', 'lenses'] as const)
      service[feature](uri);
    service.inlayHints(uri, whole);
    assert.ok(
      service.semanticTokens(uri).data.every((number) => number >= 0),
      `seed ${seed}`,
    );

    const edited = await summary();
    service.close(uri);
    service.open(uri, text);
    assert.deepEqual(edited, await summary(), `seed ${seed}`);
  }
});
