import assert from 'node:assert/strict';
import { describe, test, type TestContext } from 'node:test';
import { repairlog } from '../support/cli';
import { ENDLESS } from '../support/endless';
import { scratchFolder } from '../support/scratch';

const STUDENTS = 's(1, smith). s(1, peter). s(2, jones).\n#key s(1).\ns(I, N)?\n';

const query = (t: TestContext, text: string, args: string[] = [], files = {}) =>
  repairlog(['query', 'a.dl', ...args], { cwd: scratchFolder(t, { 'a.dl': text, ...files }) });

describe('repairlog query', { concurrency: 2 }, () => {
  test('prints a table for each query, and a word for one with no variables', async (t) => {
    const { stdout, stderr, code } = await query(t, `${STUDENTS}s(1, _)? s(1, smith)? s(3, _)? s(3, N)?`);
    const table = [
      'I  N      answer',
      '-  -----  --------',
      '1  peter  brave',
      '1  smith  brave',
      '2  jones  cautious',
    ];
    const blocks = [
      `s(I, N)?\n${table.join('\n')}\n(3 answers: 1 cautious, 2 only brave)`,
      ...['s(1, _)?\nyes', 's(1, smith)?\nmaybe', 's(3, _)?\nno', 's(3, N)?\n(no answers)'],
    ];
    assert.deepEqual({ stdout, stderr, code }, { stdout: `${blocks.join('\n\n')}\n`, stderr: '', code: 0 });
  });

  test('gives JSON with the cautious rows among the brave ones', async (t) => {
    const { stdout } = await query(t, `${STUDENTS}s(1, smith)?`, ['--json']);
    const common = { file: 'a.dl', status: 'exact' };
    assert.deepEqual(JSON.parse(stdout).queries, [
      {
        ...common,
        query: 's(I, N)?',
        line: 3,
        columns: ['I', 'N'],
        cautious: [[2, 'jones']],
        brave: [
          [1, 'peter'],
          [1, 'smith'],
          [2, 'jones'],
        ],
      },
      { ...common, query: 's(1, smith)?', line: 4, columns: [], cautious: [], brave: [[]] },
    ]);
  });

  test('keeps every digit in JSON, and tells null from text', async (t) => {
    const csv = 'big,small,zip,word\n9007199254740993,0.10000000000000000001,007,null\n-5,1.5,12,\n';
    const { stdout } = await query(t, '#table t from "t.csv". t(A, B, C, D)?', ['--json'], { 't.csv': csv });
    assert.match(stdout, /\[9007199254740993, 0.10000000000000000001, "007", "null"\]/);
    assert.match(stdout, /\[-5, 1.5, "12", null\]/);
  });

  test('asks --query or --sql in place of the queries in the file', async (t) => {
    assert.equal(
      (await query(t, STUDENTS, ['--query', 's(I, _)', '--format', 'csv'])).stdout,
      'I,answer\n1,cautious\n2,cautious\n',
    );
    const sql = 'SELECT COUNT(*) AS "n" FROM s WHERE name <> \'smith\'';
    const { queries } = JSON.parse(
      (await query(t, `#table s(id, name). ${STUDENTS}`, ['--sql', sql, '--json'])).stdout,
    );
    assert.deepEqual(
      queries.map(({ cautious }: { cautious: unknown }) => cautious),
      [[[{ min: 1, max: 2 }]]],
    );
  });

  for (const rows of [1, 2000]) {
    test(`guards formulas in a CSV result of ${rows * 6} rows, unless it is raw`, async (t) => {
      const cells = ['=1+1', '-5', '@x', '" +cmd"', '"a,""b"""', '"a;=1"'];
      const csv = `id,cell\n${Array.from({ length: rows * 6 }, (_, id) => `${id},${cells[id % 6]}`).join('\n')}`;
      const firstCells = async (...flags: string[]) => {
        const { stdout } = await query(t, '#table t from "t.csv". t(I, C)?', ['--format', 'csv', ...flags], {
          't.csv': csv,
        });
        return stdout
          .split('\n')
          .slice(1, 7)
          .map((line) => line.slice(2, -',cautious'.length));
      };
      assert.deepEqual(await firstCells(), ["'=1+1", '-5', "'@x", `"' +cmd"`, '"a,""b"""', '"a;=1"']);
      assert.deepEqual(await firstCells('--raw'), cells);
    });
  }

  test('spells out control characters in tables and JSON', async (t) => {
    const files = { 't.csv': 'cell\n"\x1b[2J\u009b\u202e\nx"\nnull\n' };
    const table = await query(t, '#table t from "t.csv". t(C)?', [], files);
    assert.match(table.stdout, /^"\\u001b\[2J\\u009b\\u202e\\nx" +cautious\n"null" +cautious$/m);
    const json = await query(t, '#table t from "t.csv". t(C)?', ['--json'], files);
    assert.match(json.stdout, /^[ -~\n]*$/);
    assert.deepEqual(JSON.parse(json.stdout).queries[0].brave, [['\x1b[2J\u009b\u202e\nx'], ['null']]);
  });

  test('gives the terms of a plain program as written', async (t) => {
    const { stdout } = await query(t, 'p(1). p("a") v p(f(b)). p(X)?', ['--json']);
    const [{ cautious, brave }] = JSON.parse(stdout).queries;
    assert.deepEqual([cautious, brave], [[[1]], [[1], ['"a"'], ['f(b)']]]);
  });

  test('says that there is no repair, blames the statements, and exits with 1', async (t) => {
    const { stdout, stderr, code } = await query(t, `${STUDENTS}#forbid delete s.`);
    assert.deepEqual([stdout, code], ['s(I, N)?\n(no repair)\n', 1]);
    assert.match(stderr, /a\.dl:4: #forbid delete s\./);
    assert.equal((await query(t, `${STUDENTS}#forbid delete s.`, ['--format', 'csv'])).stdout, '');
  });

  test('marks a result partial when time runs out, and exits with 3', async (t) => {
    const { stdout, stderr, code } = await query(t, ENDLESS, ['--timeout', '0.5', '--json']);
    assert.deepEqual([JSON.parse(stdout).queries[0].status, code], ['partial', 3]);
    assert.match(stderr, /Time ran out/);
  });

  test('passes --repairs, --engine and --stats on', async (t) => {
    const text = 't(a, x, 1). t(a, x, 2). t(a, y, 3). #fd t(1 -> 2). t(a, V, _)?';
    const cheapest = await query(t, text, ['--repairs', 'cardinality', '--format', 'csv', '--stats']);
    assert.equal(cheapest.stdout, 'V,answer\nx,cautious\n');
    assert.match(cheapest.stderr, /rows loaded: +3\n/);
    assert.equal(
      (await query(t, text, ['--engine', 'magic', '--format', 'csv'])).stdout,
      'V,answer\nx,brave\ny,brave\n',
    );
  });
});
