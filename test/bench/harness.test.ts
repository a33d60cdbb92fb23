import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { measure, requireAgreement, showRatio } from '../../bench/harness';
import { writePlot } from '../../bench/plot';
import { join } from '../../bench/workloads/join';
import { scratchFolder } from '../support/scratch';

const node = (code: string) => [[process.execPath, '-e', code]];

test('answers that differ stop a benchmark, whichever list is longer', () => {
  assert.equal(requireAgreement('x', { answers: ['a'] }, undefined, { answers: ['a'] }), true);
  assert.equal(requireAgreement('x', { answers: ['a'] }, {}), false);
  for (const other of [[], ['b'], ['a', 'b']]) {
    assert.throws(() => requireAgreement('x', { answers: ['a'] }, { answers: other }), /answers differ/);
  }
});

test('a command that fails has no time, and one that is stopped has a bound', async (t) => {
  const bench = { quick: true, folder: scratchFolder(t) };
  await assert.rejects(measure(bench, { commands: node('process.exit(4)') }), /ended with 4/);
  const stopped = await measure(bench, { commands: node('for (;;);'), capSeconds: 0.2 });
  assert.equal(showRatio(stopped, { seconds: 0.1, capped: false }), 'over 2.0×');
});

test('the join workload agrees with its peers at small sizes', async (t) => {
  const [{ rows }] = await join({ quick: true, folder: scratchFolder(t) });
  assert.deepEqual(
    rows.map(([size]) => size),
    ['200', '2,000'],
  );
});

test('the plot puts a slower time higher', (t) => {
  const path = joinPath(scratchFolder(t), 'plot.svg');
  const points = [1, 2].map((n) => ({ size: 10 ** n, seconds: n, capped: false }));
  writePlot(pathToFileURL(path), [{ name: 'Ours', points }]);
  const [x1, y1, x2, y2] = /points="(\d+),(\d+) (\d+),(\d+)"/
    .exec(readFileSync(path, 'utf8'))!
    .slice(1)
    .map(Number);
  assert.ok(x1 < x2 && y1 > y2);
});
