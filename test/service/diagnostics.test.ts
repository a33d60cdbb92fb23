import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { test } from 'node:test';
import { toDiagnostic } from '../../server/src/service/locations';
import { writeFiles } from '../support/scratch';
import { fixture } from './fixture';

const codes = (diagnostics: readonly { code: string }[]) => diagnostics.map(({ code }) => code);

const CASES: [string, string, string[]][] = [
  [
    'a half-typed rule, but not the uses of its head',
    'p(X) :- q(X),«.»\nr :- p(1), «s».',
    ['syntax', 'undefined-predicate'],
  ],
  ['columns count UTF-16 units, with any line end', 'p("😀").\r\nq.\rr("😀", «X»).', ['unsafe-variable']],
  ['an untitled file', '=== untitled:Untitled-1\np :- «q».', ['undefined-predicate']],
  [
    'a column that the header lacks',
    '#table t from "t.csv". #key t(«nmae»).\n=== t.csv\nname\nx\n',
    ['unknown-column'],
  ],
  ['a missing data file', '#table t from «"no.csv"».', ['source-unreadable']],
  ['a mistake inside SQL', '#table t(name). #sql "SELECT «nmae» FROM t"?', ['unknown-column']],
  [
    'an error deep in the includes',
    '#include «"a.dl"».\n=== a.dl\n#include "b.dl".\n=== b.dl\np(.',
    ['syntax'],
  ],
  [
    'names that an including file supplies',
    '#table t(a). #include "a.dl".\n=== a.dl\n‸#key t(a). p(X) :- t(a: X), «other»(X).',
    ['undefined-predicate'],
  ],
  [
    'a Soufflé program',
    '// edges\n«.decl» edge(x: number)\n.input edge\npath(x) :- edge(x).',
    ['other-language'],
  ],
];

for (const [what, text, expected] of CASES) {
  test(`diagnostics: ${what}`, async (t) => {
    const { diagnostics, places, marks } = await fixture(t, text);
    assert.deepEqual(codes(diagnostics), expected);
    assert.deepEqual(places(diagnostics.map(toDiagnostic)), marks);
  });
}

test('diagnostics follow an included file on disk, in the editor, and once it is closed', async (t) => {
  const { service, uri, uriOf, folder, diagnostics } = await fixture(t, '#include "a.dl". p?');
  assert.ok(codes(diagnostics).includes('source-unreadable'));
  writeFiles(folder, { 'a.dl': 'p.' });
  assert.deepEqual(await service.diagnostics(uri), []);
  service.open(uriOf('a.dl'), 'q.');
  assert.deepEqual(codes(await service.diagnostics(uri)), ['undefined-predicate']);
  service.close(uriOf('a.dl'));
  assert.deepEqual(await service.diagnostics(uri), []);
});

test('diagnostics follow a changed header', async (t) => {
  const { service, uri, folder, diagnostics } = await fixture(
    t,
    '#table t from "t.csv". #key t(name).\n=== t.csv\nname\nx\n',
  );
  assert.deepEqual(diagnostics, []);
  writeFiles(folder, { 't.csv': 'title\nx\n' });
  assert.deepEqual(codes(await service.diagnostics(uri)), ['unknown-column']);
});

test('an edit while a header is being read gives the program of the new text', async (t) => {
  const { service, uri } = await fixture(t, '#table t from "t.csv". t(X)?\n=== t.csv\nname\nx\n');
  const pending = service.program(uri);
  service.open(uri, '% moved\n#table t from "t.csv". t(X)?');
  assert.equal((await pending).queries[0]!.span.start, 31);
});

test('without trust, sources are not looked at and their columns are not blamed', async (t) => {
  const text = '#table t from "no.csv". #table u from "u.csv". #key u(nmae).\n=== u.csv\nname\nx\n';
  assert.deepEqual((await fixture(t, text, { trusted: false })).diagnostics, []);
});

test('opening a file contacts no server', async (t) => {
  let connections = 0;
  const server = createServer((socket) => (connections++, socket.destroy())).listen(0, '127.0.0.1');
  t.after(() => server.close());
  await once(server, 'listening');
  const url = `postgresql://me@127.0.0.1:${(server.address() as AddressInfo).port}/db`;
  const { diagnostics } = await fixture(
    t,
    `#database d = "${url}". #table t from d. #key t(id). #sql "SELECT id FROM t"?`,
  );
  assert.deepEqual([diagnostics, connections], [[], 0]);
});

test('among very many diagnostics, the errors are kept', async (t) => {
  const { diagnostics } = await fixture(t, `q(1).\n${'p :- q(X).\n'.repeat(1500)}r(Y).`);
  assert.deepEqual([diagnostics.length, diagnostics[0]!.code], [1000, 'unsafe-variable']);
});
