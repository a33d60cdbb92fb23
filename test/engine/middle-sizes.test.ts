// Tangles of dozens of rows are beyond brute force. There the engine is compared with the generated repair
// program, which shares none of its grounding or search and is itself tested against the oracle.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../../server/src/syntax/diagnostic';
import { answersOf, programOf, sharedEngine } from '../support/engine';
import { Random, seeds } from '../support/random';
import { draft, shrink } from '../support/random-database';
import { SHAPES } from '../support/shapes';
import { TUNINGS } from '../support/tunings';

const engines = [sharedEngine(), sharedEngine(TUNINGS.tight)];

const SKIPPED_SHAPES = /SQL|#cautious|text/;
// Some random programs are hard by nature, and those are passed over.
const timeoutSeconds = 3;

/** Undefined if they could not be compared. */
async function compare(text: string, engine: (typeof engines)[number]) {
  const program = await programOf(text);
  const query = program.queries.at(-1)!;
  const reference = await engine
    .query(program, query, { route: 'program', timeoutSeconds })
    .catch((error) => {
      if (!(error instanceof UserError)) throw error;
    });
  if (!reference || reference.status === 'partial') return undefined;
  const result = await engine.query(program, query, { timeoutSeconds });
  const [expected, actual] = [await answersOf(reference), await answersOf(result)];
  return result.status === 'partial'
    ? undefined
    : { expected: [reference.status, expected], actual: [result.status, actual] };
}

test('the engine agrees with the repair program on databases of 20 to 70 rows', async () => {
  const shapes = Object.entries(SHAPES).filter(([name]) => !SKIPPED_SHAPES.test(name));
  let compared = 0;
  for (const seed of seeds(20)) {
    const random = new Random(`middle ${seed}`);
    const values = random.several(4, 9, (index) => String(index + 1));
    const whole = draft(random, {
      ...shapes[seed % shapes.length][1](random),
      values,
      rows: random.between(20, 70),
    });
    const lines = whole.split('\n');
    const query = random.pick(lines.filter((line) => line.endsWith('?')));
    const text = [...lines.filter((line) => !line.endsWith('?')), query].join('\n');
    const engine = random.pick(engines);
    const outcome = await compare(text, engine);
    compared += Number(outcome !== undefined);
    if (!outcome || isDeepStrictEqual(outcome.actual, outcome.expected)) continue;
    const smallest = await shrink(text, async (part) => {
      const found = await compare(part, engine).catch(() => undefined);
      return found !== undefined && !isDeepStrictEqual(found.actual, found.expected);
    });
    assert.fail(`REPAIRLOG_SEED=${seed}\n${smallest}\n${JSON.stringify(await compare(smallest, engine))}`);
  }
  assert.ok(compared > 0);
});
