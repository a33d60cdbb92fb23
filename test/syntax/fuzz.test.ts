import assert from 'node:assert/strict';
import { test } from 'node:test';
import { applyEdits, formattingEdits } from '../../server/src/syntax/format';
import { printStatement } from '../../server/src/syntax/print';
import { reparse } from '../../server/src/syntax/reparse';
import { textOf } from '../../server/src/syntax/source';
import { childrenOf, visit } from '../../server/src/syntax/walk';
import { Random, seeds } from '../support/random';
import { damaged, randomProgram } from './random-text';
import { parsed, placedShapeOf, shapeOf } from './trees';

function forEachText(runs: number, check: (text: string, random: Random) => void) {
  for (const seed of seeds(runs)) {
    const random = new Random(seed);
    const text = randomProgram(random);
    try {
      check(text, random);
    } catch (cause) {
      throw new Error(`Seed ${seed}: ${JSON.stringify(text)}`, { cause });
    }
  }
}

test('random programs parse, and print to text with the same tree', () => {
  forEachText(400, (text) => {
    const { statements, diagnostics } = parsed(text);
    assert.deepEqual(
      diagnostics.map(({ message }) => message),
      [],
    );
    assert.deepEqual(
      shapeOf(parsed(statements.map(printStatement).join('\n')).statements),
      shapeOf(statements),
    );
  });
});

test('damaged programs give nested ranges within the text, and messages in words', () => {
  forEachText(1000, (original, random) => {
    const text = damaged(random, original);
    const { statements, diagnostics } = parsed(text);
    for (const { span, message } of diagnostics) {
      assert.ok(0 <= span.start && span.start < span.end && span.end <= text.length, message);
      assert.doesNotMatch(message, /undefined|Expecting|EOF|-->/);
    }
    statements.forEach(({ span }, index) => assert.ok(span.start >= (statements[index - 1]?.span.end ?? 0)));
    visit(statements, (node) => {
      for (const { span } of childrenOf(node))
        assert.ok(node.span.start <= span.start && span.end <= node.span.end);
    });
  });
});

test('formatting keeps the tree and the comments, and a second time changes nothing', () => {
  forEachText(400, (original, random) => {
    for (const text of [original, original.replace(/%.*\n|\s+/g, ' '), damaged(random, original)]) {
      const before = parsed(text);
      const after = parsed(applyEdits(text, formattingEdits(before)));
      assert.deepEqual(shapeOf(after.statements), shapeOf(before.statements));
      assert.deepEqual(
        ...([after, before].map(({ comments }) => comments.map((span) => textOf(span).trimEnd())) as [
          string[],
          string[],
        ]),
      );
      assert.equal(after.diagnostics.length, before.diagnostics.length);
      assert.deepEqual(formattingEdits(after), []);
    }
  });
});

test('reparsing after each edit gives what parsing gives', () => {
  forEachText(300, (original, random) => {
    let document = parsed(original);
    for (let edit = 0; edit < 4; edit++) {
      const text = edit === 3 ? original : damaged(random, document.file.text);
      document = reparse(document, { path: 'test.dl', text });
      assert.deepEqual(placedShapeOf(document), placedShapeOf(parsed(text)), JSON.stringify(text));
    }
  });
});
