// The oracle judges the engine, so it is itself held to recorded results and to examples worked out apart.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SMALL_CASES } from '../support/cases';
import { Oracle } from '../support/oracle';

for (const { name, text, queries, repairCount } of SMALL_CASES) {
  test(`the oracle gives the recorded results of ${name}`, () => {
    const oracle = new Oracle(text);
    assert.deepEqual(oracle.answers(), queries);
    assert.equal(String(oracle.repairs.length), repairCount);
  });
}

const TWO_NAMES = '#table s(id, name). s(1,a). s(1,b). s(2,c). #key s(id).';

test('the oracle inserts no row that only a deleted row called for', () => {
  const { repairs } = new Oracle('o(1). v(1,a). o(X) -> c(X,_). v(X,Y) -> c(X,Y). v(_,a) -> false.');
  assert.deepEqual(
    repairs.map(({ rows }) => rows),
    [
      [],
      [
        ['o', 1],
        ['c', 1, null],
      ],
    ],
  );
});

test('the oracle lets a UIC fill the row that a RIC calls for', () => {
  const { repairs } = new Oracle('r(a). r(X) -> q(X,_). q(X,_) -> q(X,b).');
  assert.deepEqual(
    repairs.map(({ insert }) => insert),
    [[], [['q', 'a', 'b']]],
  );
});

test('the oracle projects inside #cautious', () => {
  const oracle = new Oracle(`${TWO_NAMES}
    known(I) :- #cautious s(I,_).
    disputed(I) :- #brave s(I,N), not #cautious s(I,N).
    settled(I) :- known(I), not #brave disputed(I).
    known(I)? settled(I)?`);
  assert.deepEqual(
    oracle.answers().map(({ cautious }) => cautious),
    [[[1], [2]], [[2]]],
  );
});

test('the oracle ranges over the answer sets of each repair', () => {
  const oracle = new Oracle(`${TWO_NAMES} p(I) v q(I) :- s(I,_). p(I) :- q(I), I > 1. p(I)?`);
  assert.equal(oracle.worlds.length, 4);
  assert.deepEqual(oracle.answers(), [{ cautious: [[2]], brave: [[1], [2]] }]);
});

test('the oracle lets weak constraints break ties, the highest level first', () => {
  const oracle = new Oracle(`${TWO_NAMES} :~ s(1,a). [1:2] :~ s(1,b). [5:1] s(1,N)?`);
  assert.deepEqual(oracle.answers(), [{ cautious: [['b']], brave: [['b']] }]);
});

test('the oracle gives the ranges of SQL aggregates', () => {
  const oracle = new Oracle(`#table p(id, team, pay). p(1,a,10). p(1,b,30). p(2,a,5). #key p(id).
    #sql "SELECT team, SUM(pay) FROM p GROUP BY team"?`);
  const [a, b] = [
    ['a', { min: 5, max: 15 }],
    ['b', { min: 30, max: 30 }],
  ];
  assert.deepEqual(oracle.answers(), [{ cautious: [a], brave: [a, b] }]);
});
