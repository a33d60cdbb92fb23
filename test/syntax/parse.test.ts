import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { readFlatFact } from '../../server/src/syntax/flat-fact';
import { applyEdits, formattingEdits } from '../../server/src/syntax/format';
import { StatementGrammar } from '../../server/src/syntax/grammar/statements';
import { nearestName } from '../../server/src/syntax/nearest-name';
import { parseStatement } from '../../server/src/syntax/parse-statement';
import { reparse } from '../../server/src/syntax/reparse';
import { textOf } from '../../server/src/syntax/source';
import { visit } from '../../server/src/syntax/walk';
import { parsed, placedShapeOf, printed, shapeOf } from './trees';

test("the grammar passes Chevrotain's own checks", () => {
  assert.doesNotThrow(() => new StatementGrammar(true));
});

/** Each as written, then as printed if that differs. */
const READINGS = [
  ['a|b;c v d<-e,non f,not~g.', 'a v b v c v d :- e, not f, not -g.'],
  ['v v v. a(1)v v(v). p(non). - p. a:-. <-a.', 'v v v. a(1) v v(v). p(non). -p. a. :- a.'],
  ['P(a) :- B, "q r"("f"(1)), true, type(const).'],
  ['a :- X==1, X<>2, <(X,3), not !=(X,4).', 'a :- X = 1, X != 2, X < 3, not X != 4.'],
  [
    'a :- +(X, 1, Y), -(X, 1, Y), -(X + 1) < 3, -p(X) = Y, -p(X).',
    'a :- +(X, 1, Y), -(X, 1, Y), -(X + 1) < 3, -(p(X)) = Y, -p(X).',
  ],
  [
    'p((1+2)*3, 1+(2*3), 1-(2-3), (1-2)-3, 7\\2, 1..n+1, X-1, - 1).',
    'p((1 + 2) * 3, 1 + 2 * 3, 1 - (2 - 3), 1 - 2 - 3, 7 \\ 2, 1..n + 1, X - 1, -1).',
  ],
  ['a:-X<-1,#count{Y:-p(Y)}>1. X<-1? t(a:-1)?', 'a :- X < -1, #count{Y : -p(Y)} > 1. X < -1? t(a: -1)?'],
  ['<-#count{X:-p(X)}>1.', ':- #count{X : -p(X)} > 1.'],
  ['p(007, 1.50, 99999999999999999999, [], [a, b | T], 1..#maxint). #maxint = 3. #maxint > 2, a?'],
  ['a :- not 1 < #sum{X, Y : p(X, Y), not q; 1} <= 3, N = #times{X : p(X)}, #like(X, "a%").'],
  [':~ a. :~ a. [1:2] :~ a. [W:] :~ a. [:L] :~ a. [1@2, X, f(Y)] :~ a. [1]'],
  ['1{a;b:c}2. {a}=1:-b. {}.', '1 <= {a; b : c} <= 2. {a} = 1 :- b. {}.'],
  ['t(X, _), X > 1 -> u(X) v X = 2. t(X, X) -> false. t(1, "a b": X, 3: Y)?'],
  [
    '#table t(a: text, "b c") from "t.csv" with header = false, null = "". #table from from from "SELECT 1". #database d = "env:D".',
  ],
  [
    '#key t(a, 2). #notnull t(a). #fd t(a -> b, c). #foreign t(a) -> u(b). #include "a.dl". #sql "SELECT\n1"?',
  ],
  ['#forbid change _. #cost delete t(a: W) = W. #prefer t(1) > t(X) :- X != 1. #repairs cardinality.'],
  [
    '#import(d, "u", "p", "SELECT 1", t, type: U_INT, Q_CONST). #const n = 3. #show -p/1. #show. #dialect core2.',
  ],
  ['\ufeffa.\r\nb. % no line end', 'a. b.'],
  ['p("a\\"). q("% b").'],
  ['p("a\\"b").'],
  ['#table t(a). t("\\", \\"").'],
  ['%* banner\na.\n%* b *% c.', 'a.'],
  ['%* one\ntwo *% a.', 'a.'],
  ['{a}. %* b *% c.', '{a}. c.'],
  ['#dialect dlv. %* b *% c.', '#dialect dlv.'],
  ['%*****\n#table t(a).\n%*****\nt(1).\n%*** end ***%', '#table t(a). t(1).'],
];

for (const [text, expected = text] of READINGS) {
  test(`reads ${JSON.stringify(text)}`, () => {
    assert.deepEqual(
      parsed(text!).diagnostics.map(({ message }) => message),
      [],
    );
    assert.equal(printed(text!), expected);
  });
}

test('a file says whether it was read with escapes', () => {
  assert.deepEqual(
    ['p("a\\").', 'p("a\\"b").'].map((text) => parsed(text).core2Spelling),
    [undefined, true],
  );
});

test('each node has its exact range', () => {
  const texts: string[] = [];
  visit(parsed(' :~ not  -p( (1 + X) * 2 ) % c\n. [3 : 4] ').statements, ({ span }) =>
    texts.push(textOf(span)),
  );
  const inner = [
    'not  -p( (1 + X) * 2 )',
    '-p( (1 + X) * 2 )',
    '(1 + X) * 2',
    '1 + X',
    '1',
    'X',
    '2',
    '3',
    '4',
  ];
  assert.deepEqual(texts, [':~ not  -p( (1 + X) * 2 ) % c\n. [3 : 4]', ...inner]);
});

test('the quick way through facts gives what the grammar gives', () => {
  for (const text of ['p(a).', 'emp( 007 ,-1.50,"a, b).\n", null,"" ).', 'nota(non, note).']) {
    const file = { path: 'test.dl', text };
    assert.deepEqual(
      placedShapeOf(readFlatFact(file, 0)),
      placedShapeOf(parseStatement(file, 0, 'classic').statement),
    );
  }
  for (const text of ['not(a).', 'p(not).', 'p(a)..', 'p(1..2).', 'p("\\").', 'p(a) :- q.', 'p(X).']) {
    assert.equal(readFlatFact({ path: 'test.dl', text }, 0), undefined, text);
  }
});

test('reparsing reads only the statement that changed', () => {
  const before = parsed('a :- b.\nc :- d.\ne :- f.');
  const after = reparse(before, { path: 'test.dl', text: 'a :- b.\nc :- dd.\ne :- f.' });
  assert.deepEqual(
    after.statements.map((statement) => before.statements.includes(statement)),
    [true, false, true],
  );
});

test('the nearest name is one that a slip could give', () => {
  const names = ['student', 'course', 'p'];
  assert.deepEqual(
    ['studnet', 'Course', 'courses', 'teacher', 'q'].map((name) => nearestName(name, names)),
    ['student', 'course', 'course', undefined, undefined],
  );
});

for (const folder of ['../cases/', '../../../shared/dlv-suite/']) {
  const url = new URL(folder, import.meta.url);
  test(
    `every program in ${folder} parses, prints and formats to the same tree`,
    { skip: !existsSync(url) && 'the folder is absent' },
    () => {
      for (const name of readdirSync(url).filter((file) => file.endsWith('.dl'))) {
        const text = readFileSync(new URL(name, url), 'utf8');
        const document = parsed(text);
        assert.deepEqual(document.diagnostics, [], name);
        for (const again of [printed(text), applyEdits(text, formattingEdits(document))]) {
          assert.deepEqual(shapeOf(parsed(again).statements), shapeOf(document.statements), name);
        }
      }
    },
  );
}
