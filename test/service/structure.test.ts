import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SEMANTIC_LEGEND } from '../../server/src/service/semantic-tokens';
import { fixture } from './fixture';

test('the outline has tables with their columns, and each run of rules once', async (t) => {
  const { service, uri } = await fixture(
    t,
    '#table t(a, b: text).\nt(1, x). t(2, y).\np(X) v q(X) :- t(X, _).\n#key t(a).\n:- p(3).\np(X)?',
  );
  const outline = service
    .documentSymbols(uri)
    .map(({ name, detail, children = [] }) => [name, detail, ...children.map((child) => child.name)]);
  assert.deepEqual(outline, [
    ['t', 'table', 'a', 'b'],
    ['t/2', '2 facts'],
    ['p/1 v q/1', '1 rule'],
    ['#key t(a).', 'integrity constraint'],
    [':- p(3).', 'constraint'],
    ['p(X)?', 'query'],
  ]);
});

test('workspace symbols come from files that are not open too', async (t) => {
  const text =
    '«student_of»(1). student_of(2). other.\n=== sub/a.dlv\n#table «student»(id). student(1).\n=== node_modules/b.dl\nstudent(1).';
  const { service, places, marks } = await fixture(t, text);
  const symbols = await service.workspaceSymbols('STdn');
  assert.deepEqual(
    symbols.map(({ name }) => name),
    ['student', 'student_of/1'],
  );
  assert.deepEqual(places(symbols.map(({ location }) => location)), marks);
});

test('comments, regions, runs of facts and long rules fold', async (t) => {
  const { service, uri } = await fixture(
    t,
    '% One.\n% Two.\n% region data\np(1).\np(2).\n% endregion\nq :-\n  p(1). % a\nr. % b',
  );
  assert.deepEqual(service.foldingRanges(uri), [
    { startLine: 0, endLine: 1, kind: 'comment' },
    { startLine: 2, endLine: 5, kind: 'region' },
    { startLine: 3, endLine: 4 },
    { startLine: 6, endLine: 7 },
  ]);
});

test('semantic tokens tell tables, predicates, columns and named constants apart', async (t) => {
  const { service, uri, textAt } = await fixture(
    t,
    '#table t(a). #const n = 1.\n\n  P(X) :- t(a: X), X != n, X != m.\n#sql "SELECT a\n FROM T"?',
  );
  const decode = (data: number[]) => {
    const tokens = [];
    for (let index = 0, line = 0, character = 0; index < data.length; index += 5) {
      const [down, right, length, type] = data.slice(index) as [number, number, number, number];
      [line, character] = [line + down, down > 0 ? right : character + right];
      tokens.push(
        `${textAt({ start: { line, character }, end: { line, character: character + length } })} ${SEMANTIC_LEGEND.tokenTypes[type]}`,
      );
    }
    return tokens.join(', ');
  };
  const rule =
    'P function, X variable, t struct, a property, X variable, X variable, n enumMember, X variable';
  assert.equal(
    decode(service.semanticTokens(uri).data),
    `t struct, a property, n enumMember, ${rule}, T struct`,
  );
  assert.equal(
    decode(
      service.semanticTokens(uri, { start: { line: 2, character: 0 }, end: { line: 2, character: 5 } }).data,
    ),
    rule,
  );
});

test('inlay hints name columns only where the text does not', async (t) => {
  const text =
    '#table t from "t.csv". t(«»1, «»x, «»2). t(Id, _, «»Z)? t(«»1, zip_code: 2)? u(1, 2).\n=== t.csv\nId,Name,Zip Code\n1,a,2\n';
  const { service, uri, whole, places, marks } = await fixture(t, text);
  const hints = service.inlayHints(uri, whole);
  assert.deepEqual(
    places(hints.map(({ position }) => ({ range: { start: position, end: position } }))),
    marks,
  );
  assert.deepEqual(
    hints.map(({ label }) => label),
    ['id:', 'name:', 'zip_code:', 'zip_code:', 'id:'],
  );
});

test("formatting takes the editor's indentation, and a range leaves the rest alone", async (t) => {
  const { service, uri, apply, cursor } = await fixture(t, 'a(1,2).\nb:-‸\nc,d.\ne(1,2).');
  assert.equal(
    apply(service.format(uri, { insertSpaces: false, tabSize: 8 })),
    'a(1, 2).\nb :-\n\tc, d.\ne(1, 2).\n',
  );
  assert.equal(
    apply(service.format(uri, { insertSpaces: true, tabSize: 2 }, cursor)),
    'a(1,2).\nb :-\n  c, d.\ne(1,2).',
  );
});
