import assert from 'node:assert/strict';
import { test } from 'node:test';
import { REAL_CASES, SMALL_CASES } from '../support/cases';
import { exactAnswers, programOf, sharedEngine } from '../support/engine';
import { TUNINGS } from '../support/tunings';

const engine = sharedEngine();
const withoutShortcuts = sharedEngine(TUNINGS.fallbacks);

for (const recorded of [...SMALL_CASES, ...REAL_CASES]) {
  test(`${recorded.name} gives its recorded results`, async () => {
    const program = await programOf(recorded.text, recorded.path);
    assert.equal(
      program.diagnostics.some(({ code }) => code === 'ric-cycle'),
      recorded.ricCycle,
    );
    assert.deepEqual(await exactAnswers(engine, program), recorded.queries);
    if (SMALL_CASES.includes(recorded))
      assert.deepEqual(await exactAnswers(withoutShortcuts, program), recorded.queries);
    if (recorded.repairCount)
      assert.equal(String((await engine.repairs(program, 1)).count), recorded.repairCount);
    if (recorded.violatingRows) {
      const { constraints } = await engine.check(program);
      assert.deepEqual(
        constraints.map(({ violatingRows }) => violatingRows),
        recorded.violatingRows,
      );
    }
  });
}

if (REAL_CASES.length === 0)
  test('the cases on real data', { skip: 'their data is not beside the checkout' });
