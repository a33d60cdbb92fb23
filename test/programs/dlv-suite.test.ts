// DLV programs with their answer sets, from the tests of the solver WASP.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { normalSets, setsOf } from '../support/plain';

const SUITE = new URL('../../../shared/dlv-suite/', import.meta.url);

/** These files are empty, so their one answer set is empty. What is recorded belongs to a text that is lost. */
const EMPTY_FILES = [
  '_maxint_____with__N.dl',
  'blocksworld_erdem_blocksworld_instance_sussman__N_3__brave.dl',
  'bug_48__OGo2__N_3.dl',
  'builtins_11__N_3.dl',
  'builtins_16__N_6.dl',
  'builtins_9__N_2.dl',
  'grounding_backjump_14.dl',
  'test_graceful_1.dl',
];

const CORRECTIONS: Record<string, string[]> = {
  ...Object.fromEntries(EMPTY_FILES.map((file) => [file, ['']])),
  // The empty set is recorded, but the program has three facts.
  'rewriting_projection_13.dl': ['"_b,2" a(1) b(1,1) c(1)'],
};

function expectedSets(text: string): string[] {
  const lines = text.split('\n').filter((line) => line.startsWith('{'));
  return normalSets(
    lines.map(
      (line) =>
        line
          .trimEnd()
          .slice(1, -1)
          .match(/(?:"[^"]*"|[^",]|,(?! ))+/g)
          ?.map((atom) => atom.trim()) ?? [],
    ),
  );
}

test(
  'each program of the suite gives its answer sets',
  { skip: !existsSync(SUITE) && 'needs ../shared' },
  async (t) => {
    const files = readdirSync(SUITE).filter((name) => name.endsWith('.dl'));
    assert.ok(files.length > 0);
    for (const file of files) {
      const text = readFileSync(new URL(file, SUITE), 'utf8');
      const expected = expectedSets(readFileSync(new URL(file.replace(/dl$/, 'expected'), SUITE), 'utf8'));
      const sets = await setsOf(text).catch((error: Error) => assert.fail(`${file}: ${error.message}`));
      const correction = CORRECTIONS[file];
      if (correction) t.diagnostic(`${file}: the recorded answer sets are not those of its text`);
      assert.deepEqual(sets, correction ?? expected, file);
    }
  },
);
