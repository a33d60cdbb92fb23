import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DocumentHighlightKind } from 'vscode-languageserver-types';
import { fixture } from './fixture';

const DEFINITIONS = {
  'the heads of a predicate with that arity': '«p»(1). p(1, 2). -«p»(X) v q(X) :- r(X). s :- ‸p(1).',
  'the declaration of a table, not its facts': '#table «emp»(name). emp(ann). e‸mp(X)?',
  'a declared column, in any case': '#table emp(name, «ssn»). emp(SS‸N: X)?',
  'a column by its position': '#table emp(name, «ssn»). #key emp(‸2).',
  'the table of a column in a header':
    '«#table emp from "emp.csv".» #key emp(‸name).\n=== emp.csv\nname\nann\n',
  'the atom that binds a variable': 'p(‸X) :- not q(X), r(«X»).',
  'a named constant': '#const «n» = 3. p(‸n).',
  'a database': '#database «shop» = "env:SHOP". #table t from ‸shop.',
  'an included file': '#include "li‸b/a.dl".\n=== lib/a.dl\n«»p.',
  'a predicate in an included file': '#include "a.dl". ‸p?\n=== a.dl\n«p».',
  'a table in the file that includes this one': '#table «t»(a). #include "a.dl".\n=== a.dl\np(X) :- ‸t(X).',
  'a table named in SQL': '#table «emp»(name). #sql "SELECT name FROM E‸MP"?',
  'a predicate of an untitled file': '=== untitled:Untitled-1\n«p». q :- p‸.',
  'a predicate in a half-typed rule': '«edge»(1). p(X) :- ed‸ge(X), ',
  'nothing for a value': 'p(‸a). q(a).',
};

for (const [what, text] of Object.entries(DEFINITIONS)) {
  test(`definition finds ${what}`, async (t) => {
    const { service, uri, position, places, marks } = await fixture(t, text);
    assert.deepEqual(places(service.definition(uri, position)), marks);
  });
}

const REFERENCES = {
  'a table in every kind of statement': `#table «‸t»(a). «t»(1). #key «t»(a). #foreign u(1) -> «t»(a). «t»(X) -> u(X).
    #forbid delete «t». #cost insert «t»(a: 1) = 2. #show «t»/1. #sql "SELECT «t».a FROM «t» WHERE a <> 't'"? p(t).`,
  'a column': '#table t(«a», b). #table u(a). #fd t(«‸a» -> b). t(«"A"»: 1)? u(a: 1)? #key t(«1»).',
  'a variable within its statement': 'p(«X») :- q(«‸X»), #count{Y : r(«X», Y)} > 1. s(X) :- q(X).',
  'a local variable within its braces': 'p :- #count{«X» : q(«‸X»)} > 1, #sum{X : r(X)} > 1.',
  'a predicate in all programs that share its file':
    '#include "base.dl". «‸p»?\n=== base.dl\n«p».\n=== other.dl\n#include "base.dl". q :- «p».\n=== apart.dl\np.',
  'no namesake in a program that shares only another file':
    '#include "base.dl". «‸p».\n=== base.dl\nq.\n=== other.dl\n#include "base.dl". p.',
  'tables, but not aliases, columns or views, in SQL': `#table «‸t»(t). #table u(t).
    #sql "SELECT t.t FROM u t"? #sql "WITH t AS (SELECT 1) SELECT * FROM t"? #sql "SELECT t FROM u, \\"«t»\\" JOIN (SELECT t FROM «t») x ON f(1, t)"?`,
};

for (const [what, text] of Object.entries(REFERENCES)) {
  test(`references find ${what}`, async (t) => {
    const { service, uri, position, places, marks } = await fixture(t, text);
    assert.deepEqual(places(await service.references(uri, position, true)), marks);
  });
}

test('references can leave out definitions', async (t) => {
  const { service, uri, position, places, marks } = await fixture(t, '‸p. q :- «p».');
  assert.deepEqual(places(await service.references(uri, position, false)), marks);
});

test('references read the unsaved text of an included file', async (t) => {
  const { service, uri, uriOf, position, places } = await fixture(t, '#include "a.dl". ‸p?\n=== a.dl\nq.');
  service.open(uriOf('a.dl'), '\np.');
  assert.deepEqual(places(await service.references(uri, position, true)), [
    'a.dl 1:0-1:1',
    'main.dl 0:17-0:18',
  ]);
});

test('highlights tell heads from uses, around a broken statement', async (t) => {
  const { service, uri, position, places, marks } = await fixture(t, '«p»(1).\nbroken( :- .\nq :- «‸p»(1).');
  const highlights = service.highlights(uri, position);
  assert.deepEqual(places(highlights), marks);
  assert.deepEqual(
    highlights.map(({ kind }) => kind),
    [DocumentHighlightKind.Write, DocumentHighlightKind.Read],
  );
});

test('links lead to included files and data files', async (t) => {
  const { service, uri, uriOf, places, marks } = await fixture(
    t,
    '#include "«a b.dl»". #table t from "«data/é.csv»".',
  );
  assert.deepEqual(places(service.links(uri)), marks);
  assert.deepEqual(
    service.links(uri).map(({ target }) => target),
    [uriOf('a b.dl'), uriOf('data/é.csv')],
  );
});

test('the selection grows from a name to the file', async (t) => {
  const { service, uri, position, textAt } = await fixture(t, 'a. p :- not q(f(‸X), 1).');
  const texts = [];
  for (let step = service.selectionRange(uri, position); step.parent; step = step.parent)
    texts.push(textAt(step.range));
  assert.deepEqual(texts, ['X', 'f(X)', 'q(f(X), 1)', 'not q(f(X), 1)', 'p :- not q(f(X), 1).']);
});
