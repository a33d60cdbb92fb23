// Queries under keys alone: chains of joins, a yes-or-no query, one huge block, and recursion.
import { groupBy } from '../../server/src/analysis/digraph';
import { answerLines, type Row, writeClingoProgram, writeTable, writeText } from '../files';
import {
  type Bench,
  measure,
  type Report,
  requireAgreement,
  showCount,
  showMemory,
  showRatio,
  showTime,
} from '../harness';
import { clingoQuery, duckdbQuery, HAS_CLINGO, repairlogQuery } from '../peers';
import { Random } from '../random';

interface Problem {
  readonly name: string;
  /** Named `t0`, `t1`, …, each with the columns `id`, `label` and `next`, and the key `id`. */
  readonly tables: readonly (readonly Row[])[];
  readonly statements: readonly string[];
  readonly sql: string;
  readonly expected: { answers: string[] };
}

// Native clingo confirms on a sample of this size that the expected answers are worked out rightly.
const SAMPLE_SIZE = 400;

/** A tenth of the rows are in blocks of 2 to 10 with one key. Half of the blocks agree on their label. */
function chainTable(size: number, seed: string): Row[] {
  const random = new Random(seed);
  const label = (): string => `l${random.between(1, size / 4)}`;
  const rows: Row[] = [];
  for (let id = 1; rows.length < size; id++) {
    const blockSize = rows.length < size / 10 ? random.between(2, 10) : 1;
    const shared = random.chance(0.5) ? label() : undefined;
    for (let copy = 0; copy < blockSize; copy++)
      rows.push([id, shared ?? label(), random.between(1, size * 0.92)]);
  }
  return random.shuffled(rows);
}

/** Worked out for chains: an answer is cautious if every path from some block of the first table gives it. */
function chainAnswers(
  tables: Problem['tables'],
  answerOf: (first: Row, last: Row) => string | undefined,
): { answers: string[] } {
  const blocks = tables.map((rows) => groupBy(rows, ([id]) => id));
  const outcomes = (first: Row, row: Row, depth: number): (string | undefined)[] =>
    depth === tables.length
      ? [answerOf(first, row)]
      : (blocks[depth]!.get(row[2])?.flatMap((next) => outcomes(first, next, depth + 1)) ?? [undefined]);
  const brave = new Set<string>();
  const cautious = new Set<string>();
  for (const block of blocks[0]!.values()) {
    const found = new Set(block.flatMap((first) => outcomes(first, first, 1)));
    for (const answer of found) if (answer !== undefined) (found.size === 1 ? cautious : brave).add(answer);
  }
  return answerLines([...cautious, ...brave], cautious);
}

function chain(name: string, tables: Problem['tables'], columns: 1 | 2): Problem {
  const last = tables.length - 1;
  const head = columns === 2 ? 'answer(A, B)' : 'answer(A)';
  const atoms = tables.map(
    (_, at) =>
      `t${at}(${at ? `K${at}` : '_'}, ${at === 0 ? 'A' : at === last && columns === 2 ? 'B' : '_'}, ${at < last ? `K${at + 1}` : '_'})`,
  );
  const joins = tables.slice(1).map((_, at) => `JOIN t${at + 1} ON t${at}.next = t${at + 1}.id`);
  return {
    name,
    tables,
    statements: [`${head} :- ${atoms.join(', ')}.`, `${head}?`],
    sql: `SELECT DISTINCT t0.label${columns === 2 ? `, t${last}.label` : ''} FROM t0 ${joins.join(' ')}`,
    expected: chainAnswers(tables, (first, final) =>
      columns === 2 ? `${first[1]},${final[1]}` : `${first[1]}`,
    ),
  };
}

const chainTables = (size: number, length: number): Row[][] =>
  Array.from({ length }, (_, at) => chainTable(size, `chain ${at}`));

function yesOrNo(size: number): Problem {
  const tables = chainTables(size, 2);
  return {
    name: 'Yes or no, over 2 tables',
    tables,
    statements: ['answer :- t0(_, l7, K), t1(K, _, _).', 'answer?'],
    sql: "SELECT count(*) > 0 FROM t0 JOIN t1 ON t0.next = t1.id WHERE t0.label = 'l7'",
    expected: chainAnswers(tables, ([, label]) => (label === 'l7' ? '' : undefined)),
  };
}

function hugeBlock(size: number): Problem {
  const [first, second] = chainTables(size, 2);
  const block = second!.map(([, label], row): Row => [0, label!, row]);
  return chain(
    `One key shared by ${showCount(size)} rows`,
    [
      [[0, 'l0', 0], ...first!],
      [...block, ...second!],
    ],
    2,
  );
}

/** Paths of ten links. At one link in ten, a rival link makes a detour that comes back at the next node. */
function recursion(size: number): Problem {
  const random = new Random('links');
  const links: Row[] = [];
  const cautious = new Set<string>();
  const detours: string[] = [];
  for (let start = 0; links.length < size; start += 100) {
    for (let node = start; node < start + 10; node++) {
      links.push([node, node === start ? 'start' : 'inner', node + 1]);
      cautious.add(`${start},${node + 1}`);
      if (!random.chance(0.1)) continue;
      links.push([node, node === start ? 'start' : 'inner', node + 50], [node + 50, 'inner', node + 1]);
      detours.push(`${start},${node + 50}`);
    }
  }
  return {
    name: 'Reachability over links in conflict',
    tables: [links],
    statements: [
      'reach(X, Y) :- t0(X, start, Y).',
      'reach(X, Z) :- reach(X, Y), t0(Y, _, Z).',
      'reach(X, Y)?',
    ],
    sql: "WITH RECURSIVE reach(x, y) AS (SELECT id, next FROM t0 WHERE label = 'start' UNION SELECT x, next FROM reach JOIN t0 ON y = id) FROM reach",
    expected: answerLines([...cautious, ...detours], cautious),
  };
}

function writeProblem(bench: Bench, { tables, statements }: Problem): string {
  const declarations = tables.flatMap((rows, at) => [
    writeTable(bench, `t${at}`, ['id', 'label', 'next'], rows),
    `#key t${at}(id).`,
  ]);
  return writeText(bench, 'keys.dl', [...declarations, ...statements]);
}

async function measureProblem(
  bench: Bench,
  make: (size: number) => Problem,
  size: number,
): Promise<string[]> {
  if (HAS_CLINGO) {
    const sample = make(SAMPLE_SIZE);
    const program = writeClingoProgram(bench, writeProblem(bench, sample));
    requireAgreement(
      `${sample.name}, on a sample`,
      sample.expected,
      await measure({ ...bench, quick: true }, clingoQuery([program], 20)),
    );
  }
  const problem = make(size);
  const ours = await measure(bench, repairlogQuery(writeProblem(bench, problem)));
  requireAgreement(problem.name, problem.expected, ours);
  const plain = await measure(
    bench,
    duckdbQuery(
      problem.tables.map((_, at) => `t${at}`),
      problem.sql,
    ),
  );
  const answers = showCount(problem.expected.answers.length);
  return [
    problem.name,
    showCount(size),
    answers,
    showTime(ours),
    showMemory(ours),
    showTime(plain),
    showRatio(ours, plain),
  ];
}

export async function keys(bench: Bench): Promise<Report[]> {
  const [large, medium] = bench.quick ? [2000, 1000] : [1_000_000, 100_000];
  const rows: string[][] = [];
  for (const length of [2, 3]) {
    for (const columns of [1, 2] as const) {
      const name = `Chain of ${length} tables, ${columns === 1 ? '1 column' : '2 columns'}`;
      rows.push(
        await measureProblem(bench, (size) => chain(name, chainTables(size, length), columns), large),
      );
    }
  }
  rows.push(await measureProblem(bench, yesOrNo, large));
  rows.push(await measureProblem(bench, hugeBlock, medium));
  rows.push(await measureProblem(bench, recursion, medium));
  const columns = [
    'Query',
    'Rows a table',
    'Answers',
    'Repairlog',
    'Memory',
    'Plain DuckDB',
    'Repairlog / DuckDB',
  ];
  return [{ title: 'Keys alone, with blocks of 2 to 10 rows', columns, rows }];
}
