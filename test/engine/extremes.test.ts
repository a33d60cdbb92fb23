// Inputs at the edge: each gets the right answer or a clear refusal, and none hangs.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { printValue, type Value } from '../../server/src/analysis/value';
import { UserError } from '../../server/src/syntax/diagnostic';
import { answersOf, exactAnswers, programOf, sharedEngine } from '../support/engine';
import { scratchFolder } from '../support/scratch';
import { TUNINGS } from '../support/tunings';

const engine = sharedEngine();
const withSolver = sharedEngine(TUNINGS.fallbacks);

// Far more than any of these needs. It only ends a test that has failed.
const timeoutSeconds = 120;

const range = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
const ask = async (text: string, path?: string) =>
  (await exactAnswers(engine, await programOf(text, path), { timeoutSeconds }))[0];
const countRepairs = async (text: string, path?: string) =>
  (await engine.repairs(await programOf(text, path), 1, { timeoutSeconds })).count;
const refusal = (pattern: RegExp) => (error: unknown) =>
  error instanceof UserError && pattern.test(error.message) && error.span !== undefined;

test('a constraint with 30 alternatives', async () => {
  const text = `p(a). p(b). q7(b). p(X) -> ${range(30)
    .map((n) => `q${n}(X)`)
    .join(' v ')}. p(X)?`;
  assert.deepEqual(await ask(text), { cautious: [['b']], brave: [['a'], ['b']] });
  assert.equal(await countRepairs(text), 31n);
});

test('a cross product of two large tables is refused, unless little of it is needed', async (t) => {
  const path = join(scratchFolder(t, { 'n.csv': `n\n${range(200_000).join('\n')}` }), 'a.dl');
  const tables = '#table a from "n.csv". #table b from "n.csv". #notnull a(n). #notnull b(n).';
  await assert.rejects(ask(`${tables} a(X), b(Y)?`, path), refusal(/more than/));
  await assert.rejects(ask(`${tables} a(X), b(Y) -> X = Y. a(X)?`, path), refusal(/more than/));
  assert.equal((await ask(`${tables} a(X), b(_), X < 3?`, path)).cautious.length, 2);
});

test('endless recursion is refused', async () => {
  const table = 's(1, a). s(1, b). #key s(1).';
  await assert.rejects(ask(`${table} n(X) :- s(X, _). n(Y) :- n(X), Y = X + 1. n(X)?`), refusal(/./));
  await assert.rejects(ask(`${table} n(2) :- s(_, _). n(Y) :- n(X), Y = X * X. n(X)?`), UserError);
});

test('recursion that counts up to a bound ends', async () => {
  const { cautious } = await ask(
    's(1, a). s(1, b). #key s(1). n(X) :- s(X, _). n(Y) :- n(X), X < 50, Y = X + 1. n(X)?',
  );
  assert.equal(cautious.length, 50);
});

test('one key shared by 20,000 rows does not become their pairs', async (t) => {
  const path = join(
    scratchFolder(t, {
      's.csv': `id,parity,n\n${range(20_000)
        .map((n) => `1,${n % 2},${n}`)
        .join('\n')}`,
    }),
    'a.dl',
  );
  const table = '#table s from "s.csv".';
  assert.deepEqual(await ask(`${table} #key s(id). s(id: I)?`, path), { cautious: [[1]], brave: [[1]] });
  assert.deepEqual(await ask(`${table} #fd s(id -> parity). s(parity: P)?`, path), {
    cautious: [],
    brave: [[0], [1]],
  });
  assert.equal(await countRepairs(`${table} #key s(id).`, path), 20_000n);
  assert.equal(await countRepairs(`${table} #fd s(id -> parity).`, path), 2n);
});

test('a chain of 2,000 references falls link by link', async () => {
  const text = `${range(2000)
    .map((n) => `e(${n}, ${n + 1}).`)
    .join(' ')} e(0, 0). e(_, B) -> e(B, _). #forbid insert e. e(A, _)?`;
  assert.deepEqual(await ask(text), { cautious: [[0]], brave: [[0]] });
});

test('a cycle of preferences is an error', async () => {
  const text = 's(1, a). s(1, b). #key s(1). #prefer s(K, X) > s(K, Y) :- X != Y. s(I, N)?';
  await assert.rejects(ask(text), refusal(/cycle/i));
});

test('an order comparison between a number and a text column names the column and the cell', async (t) => {
  const path = join(scratchFolder(t, { 's.csv': 'id,pay\n1,10\n2,n/a\n' }), 'a.dl');
  await assert.rejects(
    ask('#table s from "s.csv". #key s(id). s(I, P), P > 5?', path),
    refusal(/pay.*n\/a/s),
  );
});

test('a number meets a text column as text', async (t) => {
  const path = join(scratchFolder(t, { 'z.csv': 'zip\n007\n7\n', 'n.csv': 'n\n7\n8\n' }), 'a.dl');
  const text =
    '#table z from "z.csv". #table n from "n.csv". #foreign n(n) -> z(zip). #forbid insert z. n(N)?';
  assert.deepEqual(await ask(text, path), { cautious: [[7]], brave: [[7]] });
});

test('numbers keep every digit, also through the solver', async () => {
  const numbers = ['-9223372036854775808', '9007199254740993', '9223372036854775807'];
  const program = await programOf(`${numbers.map((n) => `s(1, ${n}, 0.10000000000000000001).`).join(' ')}
    #key s(1). in(N, D) v out(N, D) :- s(_, N, D). s(_, N, D)? in(N, D)?`);
  for (const query of program.queries) {
    const { answers } = await (await withSolver.query(program, query)).answers.page({}, 0, 10);
    assert.deepEqual(
      answers.map(({ cells }) => (cells as Value[]).map(printValue)),
      numbers.map((n) => [n, '0.10000000000000000001']),
    );
  }
});

test('names and paths that look like code are only names and paths', async (t) => {
  const file = `it's [a]* $1 %s;--é.csv`.replace('*', process.platform === 'win32' ? '' : '*');
  const csv = `"id""); DROP TABLE x; --",select,rid,c0\n1,a,5,6\n1,b,5,6\n2,c,5,6\n`;
  const path = join(scratchFolder(t, { [file]: csv }), 'a.dl');
  const text = `#table order from "${file}". #key order(1). group(Select, Rid) :- order(select: Select, rid: Rid). group(Select, Rid)?`;
  assert.deepEqual(await ask(text, path), {
    cautious: [['c', 5]],
    brave: [
      ['a', 5],
      ['b', 5],
      ['c', 5],
    ],
  });
});

test('columns come in the order written, also where atoms name them', async () => {
  const program = await programOf(
    '#table emp(name, ssn). emp(ann, 7). #key emp(name). emp(ssn: S, name: N)?',
  );
  for (const route of ['auto', 'program', 'magic'] as const) {
    const result = await engine.query(program, program.queries[0], { route });
    assert.deepEqual([result.columns, (await answersOf(result)).cautious], [['S', 'N'], [[7, 'ann']]]);
  }
});
