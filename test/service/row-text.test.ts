import assert from 'node:assert/strict';
import { test } from 'node:test';
import { violationTexts } from '../../server/src/service/row-text';
import { valid } from '../support/analyzed';

function shown(columns: string, constraint: string, ...rows: string[]) {
  const program = valid(`#table t(${[...columns]}). #table u(x). ${constraint}`);
  return violationTexts(
    program,
    program.constraints[0]!,
    rows.map((row) => ({ table: 't', values: [...row] })),
  );
}

test('a wide row shows the columns that break the constraint, and a narrow one all', () => {
  assert.deepEqual(shown('abcdefg', '#fd t(b -> c, g).', 'pkxxxxy', 'qkxxxxz'), [
    't(b: k, g: y, …)',
    't(b: k, g: z, …)',
  ]);
  assert.equal(shown('abcdefg', '#key t(b).', 'pkxxxxy', 'qkxxxxz')[0], 't(b: k, a: p, g: y, …)');
  assert.deepEqual(shown('abcdefg', '#foreign t(f) -> u(x).', 'pkxxxwy'), ['t(f: w, …)']);
  assert.deepEqual(shown('abc', '#foreign t(c) -> u(x).', 'pkx'), ['t(p, k, x)']);
});
