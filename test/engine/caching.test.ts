// An engine keeps tables and conflicts between calls. No edit may leave it with stale ones.
import assert from 'node:assert/strict';
import { statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { answers, repairs, violations } from '../support/agreement';
import { answersOf, exactAnswers, programOf, sharedEngine } from '../support/engine';
import { Oracle, TooLarge } from '../support/oracle';
import { Random, seeds } from '../support/random';
import { randomDatabase } from '../support/random-database';
import { scratchFolder, writeFiles } from '../support/scratch';
import { SHAPES } from '../support/shapes';

const engine = sharedEngine();

const STUDENTS = '#table s from "s.csv". #key s(id). #notnull s(name). s(I, N)?';

test('answers stay right while lines are taken out, put back and changed', async () => {
  for (const seed of seeds(4)) {
    const random = new Random(`edits ${seed}`);
    const lines = randomDatabase(random, SHAPES['a few features at once'](random)).split('\n');
    const history: string[] = [];
    for (let edit = 0; edit < 6; edit++) {
      const target = random.between(
        lines.findIndex((line) => !line.startsWith('#table')),
        lines.length - 1,
      );
      // Swapping keeps every length and offset, which a careless cache might go by.
      const swapped = lines[target].replace(/\b[12]\b/g, (digit) => String(3 - Number(digit)));
      const text = (
        swapped !== lines[target] && !swapped.startsWith('#prefer')
          ? lines.with(target, swapped)
          : lines.toSpliced(target, 1)
      ).join('\n');
      const program = await programOf(text).catch(() => undefined);
      if (!program) continue;
      history.push(text);
      try {
        await random.pick([answers, answers, repairs, violations])(engine, program, new Oracle(text));
      } catch (error) {
        if (!(error instanceof TooLarge))
          assert.fail(`REPAIRLOG_SEED=${seed}\n${history.slice(-2).join('\n\nand then\n')}\n${error}`);
      }
    }
  }
});

test('a second query on unchanged data loads nothing', async (t) => {
  const path = join(scratchFolder(t, { 's.csv': 'id,name\n1,a\n1,b\n2,c\n' }), 'a.dl');
  const loaded = async (text: string) => {
    const program = await programOf(text, path);
    const result = await engine.query(program, program.queries[0]);
    await answersOf(result);
    return result.statistics.counts['rows loaded'] ?? 0;
  };
  assert.equal(await loaded(STUDENTS), 3);
  assert.equal(await loaded(`% A comment moves everything.\n${STUDENTS.replace('s(I, N)?', 's(I, _)?')}`), 0);
});

test('a changed CSV file is read again, even with its old size and time', async (t) => {
  const folder = scratchFolder(t, { 's.csv': 'id,name\n1,a\n1,b\n' });
  const cautious = async () =>
    (await exactAnswers(engine, await programOf(STUDENTS, join(folder, 'a.dl'))))[0].cautious;
  assert.deepEqual(await cautious(), []);
  const { atime, mtime } = statSync(join(folder, 's.csv'));
  writeFiles(folder, { 's.csv': 'id,name\n1,a\n2,b\n' });
  utimesSync(join(folder, 's.csv'), atime, mtime);
  assert.deepEqual(await cautious(), [
    [1, 'a'],
    [2, 'b'],
  ]);
});

test('a change in a source reaches the integrated table over it', async (t) => {
  const folder = scratchFolder(t, { 'raw.csv': 'id,name\n1,a\n' });
  const text = '#table raw from "raw.csv". #table s(id, name). s(I, N) :- raw(I, N). #key s(id). s(I, N)?';
  const cautious = async () =>
    (await exactAnswers(engine, await programOf(text, join(folder, 'a.dl'))))[0].cautious;
  assert.deepEqual(await cautious(), [[1, 'a']]);
  writeFiles(folder, { 'raw.csv': 'id,name\n1,a\n1,b\n2,c\n' });
  assert.deepEqual(await cautious(), [[2, 'c']]);
});

test('places follow the text when only its layout changes', async () => {
  const lines = async (text: string) => {
    const { constraints } = await engine.check(await programOf(text));
    return constraints[0].examples[0].map(({ origin }) => origin!.line);
  };
  assert.deepEqual(await lines('s(1, a).\ns(1, b).\n#key s(1).'), [1, 2]);
  assert.deepEqual(await lines('\n\ns(1, a).\n\ns(1, b).\n#key s(1).'), [3, 5]);
});

test('the same program gives other answers under other repairs', async () => {
  const program = await programOf('t(a, x, 1). t(a, x, 2). t(a, y, 3). #fd t(1 -> 2). t(a, V, _)?');
  for (const semantics of ['subset', 'cardinality', 'subset'] as const) {
    const [{ cautious }] = await exactAnswers(engine, program, { semantics });
    assert.deepEqual(cautious, semantics === 'subset' ? [] : [['x']]);
  }
});

test('earlier answers can still be read after their table has changed', async () => {
  const rows = (count: number) => Array.from({ length: count }, (_, id) => `n(${id}).`).join(' ');
  const [first, second] = [
    await programOf(`${rows(900)} #notnull n(1). n(X)?`),
    await programOf(`${rows(700)} #notnull n(1). n(X)?`),
  ];
  const results = [
    await engine.query(first, first.queries[0]),
    await engine.query(second, second.queries[0]),
  ];
  assert.equal((await answersOf(results[0])).cautious.length, 900);
  assert.equal((await answersOf(results[1])).cautious.length, 700);
});
