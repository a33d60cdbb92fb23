import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import sqlite from 'node-sqlite3-wasm';
import { numeral, type Value } from '../../server/src/analysis/value';
import { answerSets } from '../../server/src/engine/plain/answer-sets';
import { explainPlain } from '../../server/src/engine/plain/explain';
import { Run } from '../../server/src/engine/run';
import { createSolver } from '../../server/src/solver/clingo';
import type { UserError } from '../../server/src/syntax/diagnostic';
import { textOf } from '../../server/src/syntax/source';
import { valid } from '../support/analyzed';
import { programOf } from '../support/engine';
import { ask, normalSets, PIGEONS, setsOf, withRun } from '../support/plain';
import { Random, seeds } from '../support/random';
import { scratchFolder } from '../support/scratch';
import { randomCase } from '../support/stable-models';

function explain(text: string, ...values: Value[]) {
  const program = valid(text);
  return withRun((run) => explainPlain(program, { query: program.queries[0]!, values }, run));
}

test('answer sets, answers and bounds agree with brute force', async () => {
  const statuses = new Set<string>();
  for (const seed of seeds(250)) {
    const { text, models, expected } = randomCase(new Random(`plain ${seed}`), {
      computing: seed % 2 === 0,
      constraining: true,
    });
    const label = `seed ${seed}\n${text}`;
    assert.deepEqual(await setsOf(text), normalSets(models), label);

    const { status, rows, inconsistency } = await ask(text);
    assert.deepEqual([status, rows], [models.length > 0 ? 'exact' : 'inconsistent', expected], label);
    assert.equal(Boolean(inconsistency?.blamed.length), models.length === 0, label);

    const bounds = await ask(text, { approximate: true });
    statuses.add(status).add(bounds.status);
    if (bounds.status === 'exact') assert.deepEqual([status, bounds.rows], ['exact', expected], label);
    assert.ok(
      models.length === 0 || bounds.rows.cautious.every((row) => expected.cautious.includes(row)),
      label,
    );
    assert.ok(
      expected.brave.every((row) => bounds.rows.brave.includes(row)),
      label,
    );
  }
  assert.deepEqual([...statuses].sort(), ['exact', 'inconsistent', 'partial']);
});

test('the atoms of a conjunction hold in the same answer set', async () => {
  assert.deepEqual((await ask('p(1) v q(1). p(X), q(X)?')).rows.brave, []);
});

test('_ is a column', async () => {
  const { columns, rows } = await ask('p(1,a) v p(1,b). p(X,_)?');
  assert.deepEqual([columns, rows], [['X', '_'], { cautious: [], brave: ['1,a', '1,b'] }]);
});

test('any term but an integer is its text', async () => {
  const { answers } = await ask('p(007, "7", null, f("a,b", [1,2])). p(A,B,C,D)?');
  assert.deepEqual((await answers.page({}, 0, 1)).answers[0]!.cells, [
    numeral(7),
    '"7"',
    'null',
    'f("a,b",[1,2])',
  ]);
});

test('#cautious and #brave read the answers of a plain program', async () => {
  const program = 'p(1). p(2) v q. odd(X) :- #brave p(X), not #cautious p(X). r(X) v s(X) :- odd(X).';
  assert.deepEqual((await ask(`${program} odd(X)?`)).rows, { cautious: ['2'], brave: ['2'] });
  assert.deepEqual((await ask(`${program} t(N) :- N = #count{X : #brave r(X)}. t(N)?`)).rows.cautious, ['1']);
  assert.deepEqual(await setsOf('a v b. c :- #brave a.'), ['a c', 'b c']);
  await assert.rejects(ask(`${program} odd(X)?`, { approximate: true }), /--approximate/);
});

test('no answer set is a result that names only the statements to blame', async () => {
  const cases = [
    ['a v b. c v d. :- a. :- c. :- b.', [':- a.', ':- b.'], /cannot all hold/],
    ['a. c v d. :- c. :- a. x :- not y. y :- not x.', [':- a.'], /always violated/],
    ['c v d. :- c. x :- not y. y :- not x. z :- not z.', ['z :- not z.'], /own negation/],
    ['p(1). -p(1). q. -q v r.', ['p(1).', '-p(1).'], /strong negation/],
    ['{a} = 1. 2 <= {b}.', ['2 <= {b}.'], /bounds/],
  ] as const;
  for (const [text, blamed, message] of cases) {
    const { status, inconsistency } = await ask(`${text} other?`);
    assert.deepEqual([status, inconsistency!.blamed.map(textOf)], ['inconsistent', blamed]);
    assert.match(inconsistency!.message, message);
  }
});

test('a search that runs out of time gives sound bounds, marked partial', async () => {
  const { status, timedOut, rows, unbounded } = await ask(`${PIGEONS} r(sure). r(hard) :- crowded. r(X)?`, {
    timeoutSeconds: 2,
  });
  assert.deepEqual([status, timedOut], ['partial', true]);
  assert.deepEqual([unbounded, rows.brave], [undefined, ['hard', 'sure']]);
  // On a busy machine, even the extra second may be too short to find the sure answer.
  assert.ok(rows.cautious.every((row) => row === 'sure'));
});

test('approximate answers need no search', async () => {
  const { status, rows } = await ask(`${PIGEONS} r(sure). r(hard) :- crowded. r(X)?`, { approximate: true });
  assert.deepEqual([status, rows], ['partial', { cautious: ['sure'], brave: ['hard', 'sure'] }]);
});

test('grounding that runs out of time gives no bounds, and the next run is right', async () => {
  const { status, timedOut, unbounded } = await ask('n(0). n(Y) :- n(X), Y = X + 1. n(X)?', {
    timeoutSeconds: 0.3,
  });
  assert.deepEqual([status, timedOut, unbounded], ['partial', true, true]);
  assert.deepEqual((await ask('a. a?')).rows.cautious, ['']);
});

test('a recursion that fills the memory is named, and the next run is right', async (t) => {
  const solver = createSolver({ memoryBytes: 48 << 20 });
  t.after(() => solver.close());
  await assert.rejects(
    answerSets(valid('n(a). n(f(X)) :- n(X).'), 1, new Run(solver)),
    (error: UserError) => {
      assert.deepEqual([error.code, textOf(error.span!)], ['solver-memory', 'n(f(X)) :- n(X).']);
      return true;
    },
  );
  assert.deepEqual((await answerSets(valid('a.'), 1, new Run(solver))).sets, [{ atoms: ['a'] }]);
});

test('a cancel rejects', async () => {
  await assert.rejects(ask(`${PIGEONS} crowded?`, { signal: AbortSignal.timeout(300) }), {
    name: 'TimeoutError',
  });
});

test('explain shows optimal answer sets as witnesses', async () => {
  const program = 'p(f(1,"a b")) v q v costly. r. :~ costly.';
  const { verdict, witnesses } = await explain(`${program} p(X)?`, 'f(1, "a b")');
  assert.deepEqual([verdict, witnesses], ['brave', { holdsIn: ['p(f(1,"a b"))', 'r'], failsIn: ['q', 'r'] }]);
  const verdicts = [
    await explain(`${program} r?`),
    await explain(`${program} costly?`),
    await explain(`${program} p(X)?`, 'b'),
  ];
  assert.deepEqual(
    verdicts.map(({ verdict, witnesses }) => [verdict, ...Object.keys(witnesses!)]),
    [
      ['cautious', 'holdsIn'],
      ['never', 'failsIn'],
      ['never', 'failsIn'],
    ],
  );
  assert.ok((await explain('a. :- a. a?')).inconsistency);
});

test('a list of answer sets says whether there are more', async () => {
  const list = (text: string, limit: number, timeoutSeconds = 60) =>
    withRun((run) => answerSets(valid(text), limit, run), { timeoutSeconds });
  const few = await list('n(1..50). a(X) v b(X) :- n(X).', 3);
  assert.deepEqual([few.sets.length, few.more, few.sets[0]!.atoms.at(-1)], [3, true, 'n(50)']);
  assert.equal((await list('a v b.', 2)).more, false);
  assert.deepEqual(await list(`${PIGEONS} :- crowded.`, 2, 0.5), { sets: [], more: true, timedOut: true });
});

test('#import makes facts of rows', async (t) => {
  const folder = scratchFolder(t);
  const database = new sqlite.Database(join(folder, 'shop.sqlite'));
  database.exec(
    `CREATE TABLE t (name TEXT, size REAL); INSERT INTO t VALUES ('ann', 1.5), ('B "b"\\', 2), (NULL, 3)`,
  );
  database.close();
  const imported = async (types: string, rest: string) =>
    ask(
      await programOf(
        `#database shop = "shop.sqlite". #import(shop, "", "", "SELECT * FROM t", t${types}). ${rest}`,
        join(folder, 'a.dl'),
      ),
    );
  assert.deepEqual((await imported(', type: CONST, UT_INT', 't(N,S)?')).rows.cautious, [
    '"B "b"\\",2',
    'ann,1',
    'null,3',
  ]);
  assert.deepEqual((await imported(', type: Q_CONST, UR_INT', 'p(S) v q :- t("ann",S). p(S)?')).rows, {
    cautious: [],
    brave: ['2'],
  });
  assert.equal((await imported(', type: CONST, UT_INT', '-t(ann,1). a. a?')).status, 'inconsistent');
  await assert.rejects(imported('', 't(N,S)?'), /Column 2 of t holds 1\.5/);
});
