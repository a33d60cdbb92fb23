// Databases of thousands of rows, made of small ones that share no value. Their repairs are independent, so the
// oracle's answers on the parts add up to the answers on the whole, at sizes where the default fast paths run.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { exactAnswers, programOf, sharedEngine } from '../support/engine';
import { type Datum, Oracle, sorted, TooLarge } from '../support/oracle';
import { Random, seeds } from '../support/random';
import { scratchFolder } from '../support/scratch';

const engine = sharedEngine();

const TABLES = ['p', 'q', 'r'];
const DISTINCT_PARTS = 60;
const COPIES = 25;

const QUERIES = `
  chain(B, D) :- p(A, B), q(B, C), r(C, D).        chain(B, D)?
  start(B) :- p(A, B), q(B, _).                    start(B)?
  meet(A) :- p(A, B), q(_, B).                     meet(A)?
  lonely(A) :- p(A, B), not q(B, _).               lonely(A)?
  reach(A, B) :- p(A, B).
  reach(A, C) :- reach(A, B), q(B, C).             reach(A, B)?`;

const CONSTRAINTS = {
  keys: '#key p(a). #key q(a). #key r(a).',
  'keys and foreign keys':
    '#key p(a). #key q(a). #foreign p(b) -> q(a). #notnull r(b). #foreign q(b) -> r(a).',
  'dependencies both ways, fewest changes':
    '#fd p(a -> b). #fd p(b -> a). #fd q(a -> b). #repairs cardinality.',
  'denials and inclusions': 'p(X, Y), q(Y, X) -> false. q(X, Y) -> r(X, Y). #key r(a).',
  'a cycle of references, with costs': 'p(_, Y) -> p(Y, _). #key q(a). #cost insert _ = 2.',
};

function randomPart(random: Random, statements: string): Oracle {
  const row = (table: string) => `${table}(${random.between(1, 3)}, ${random.between(1, 3)}).`;
  const declarations = TABLES.map((table) => `#table ${table}(a, b).`);
  try {
    return new Oracle(
      [
        ...declarations,
        ...TABLES.flatMap((table) => random.several(1, 4, () => row(table))),
        statements,
      ].join('\n'),
    );
  } catch (error) {
    if (error instanceof TooLarge) return randomPart(random, statements);
    throw error;
  }
}

for (const [name, constraints] of Object.entries(CONSTRAINTS)) {
  test(`many independent parts: ${name}`, async (t) => {
    for (const seed of seeds(1)) {
      const random = new Random(`${name} ${seed}`);
      const parts = random.several(DISTINCT_PARTS, DISTINCT_PARTS, () =>
        randomPart(random, constraints + QUERIES),
      );
      const copies = parts.flatMap((part, index) => {
        const answers = part.answers();
        return random.several(COPIES, COPIES, (copy) => ({
          part,
          answers,
          offset: 10 * (index * COPIES + copy),
        }));
      });
      const moved = (row: readonly unknown[], offset: number) =>
        row.map((value) => (value === null ? null : (value as number) + offset));
      const csv = (table: string) => {
        const rows = copies.flatMap(({ part, offset }) =>
          part.stored
            .filter(([owner]) => owner === table)
            .map((row) => moved(row.slice(1) as Datum[], offset)),
        );
        return [`${table}.csv`, ['a,b', ...random.shuffled(rows)].join('\n')];
      };
      const folder = scratchFolder(t, Object.fromEntries(TABLES.map(csv)));
      const declarations = TABLES.map((table) => `#table ${table} from "${table}.csv".`).join('\n');
      const program = await programOf(declarations + constraints + QUERIES, join(folder, 'large.dl'));

      const expected = program.queries.map((_, query) => {
        const all = (mode: 'cautious' | 'brave') => {
          const rows = copies.flatMap(({ answers, offset }) =>
            answers[query][mode].map((row) => moved(row, offset)),
          );
          return sorted(rows);
        };
        return { cautious: all('cautious'), brave: all('brave') };
      });
      // Nulls are the one value that the parts share, so rows with them are left out on both sides.
      const withoutNulls = (results: { cautious: unknown[][]; brave: unknown[][] }[]) =>
        results.flatMap(({ cautious, brave }) =>
          [cautious, brave].map((rows) => rows.filter((row) => !row.includes(null)).join(' ')),
        );
      const actual = withoutNulls(await exactAnswers(engine, program));
      withoutNulls(expected).forEach((rows, at) =>
        assert.ok(actual[at] === rows, `query ${(at >> 1) + 1}, REPAIRLOG_SEED=${seed}`),
      );

      const count = copies.reduce((product, { part }) => product * BigInt(part.repairs.length), 1n);
      assert.equal((await engine.repairs(program, 0)).count, count);
    }
  });
}
