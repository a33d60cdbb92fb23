// Real dirty tables with their published dependencies, under subset and cardinality repairs.
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { csvCell } from '../../server/src/data/csv-output';
import { quoteText } from '../../server/src/data/sql';
import { encodeString } from '../../server/src/syntax/strings';
import { writeText } from '../files';
import {
  type Bench,
  type Contender,
  measure,
  type Report,
  requireAgreement,
  showCount,
  showMemory,
  showRatio,
  showTime,
} from '../harness';
import { clingoQuery, HAS_CLINGO, NO_CLINGO, repairlogQuery } from '../peers';

const DATA = new URL('../../../shared/data/', import.meta.url);
const CLINGO_CAP_SECONDS = 10;

/** The two columns that are asked for, by table. */
const QUERIES = {
  hospital: ['hospitalname', 'city'],
  flights: ['flight', 'sched_dep_time'],
  food: ['dbaname', 'facilitytype'],
  met: ['region', 'country'],
};

interface DataSet {
  readonly name: string;
  readonly path: string;
  readonly asked: readonly string[];
  /** In each, the last column depends on the others. */
  readonly dependencies: readonly (readonly string[])[];
  readonly rows: readonly Record<string, string | null>[];
}

async function readDataSet(name: string, asked: readonly string[]): Promise<DataSet> {
  const path = fileURLToPath(new URL(`${name}/${name}.csv`, DATA));
  const dependencies = readFileSync(new URL(`${name}/constraints.txt`, DATA), 'utf8')
    .split('\n')
    .filter((line) => /^t1&t2(&EQ\([^"]*?\))+&IQ\([^&]*\)\s*$/.test(line))
    .map((line) => [...line.matchAll(/\(t1\.(\w+)/g)].map(([, column]) => column!.toLowerCase()));
  const connection = await (await DuckDBInstance.create()).connect();
  const result = await connection.runAndReadAll(
    `SELECT DISTINCT * FROM read_csv(${quoteText(path)}, all_varchar = true)`,
  );
  const columns = result.columnNames().map((column) => column.toLowerCase());
  const rows = result
    .getRows()
    .map((cells) => Object.fromEntries(cells.map((cell, at) => [columns[at], cell || null])));
  connection.closeSync();
  return { name, path, asked, dependencies, rows };
}

/** The usual disjunctive encoding, over numbered rows and values. */
function nativeClingo(bench: Bench, { asked, dependencies, rows }: DataSet, semantics: string): Contender {
  const numbers = new Map<string | null, number>();
  const numberOf = (value: string | null): number =>
    numbers.get(value) ?? numbers.set(value, numbers.size).size - 1;
  const facts = rows.flatMap((row, index) => [
    `asked(${index},${asked.map((column) => numberOf(row[column]!))}).`,
    ...dependencies.flatMap((columns, which) => {
      const values = columns.map((column) => row[column]!);
      return values.includes(null!)
        ? []
        : `says(${index},${numberOf(JSON.stringify([which, values.slice(0, -1)]))},${numberOf(values.at(-1)!)}).`;
    }),
  ]);
  const file = writeText(bench, 'real.lp', [
    ...facts,
    'deleted(R) | deleted(S) :- says(R,K,V), says(S,K,W), V < W.',
    'answer(A,B) :- asked(R,A,B), not deleted(R).',
    '#show answer/2.',
    ...(semantics === 'cardinality' ? [':~ deleted(R). [1,R]'] : []),
  ]);
  const contender = clingoQuery(
    [file],
    CLINGO_CAP_SECONDS,
    semantics === 'cardinality' ? ['--opt-mode=optN', '--opt-strategy=usc'] : [],
  );
  const values = [...numbers.keys()];
  return {
    ...contender,
    answers: (outputs) =>
      contender.answers!(outputs).map((line) =>
        line.replace(/\d+/g, (number) => csvCell(values[Number(number)]!, false)),
      ),
  };
}

async function measureDataSet(bench: Bench, data: DataSet, semantics: string): Promise<string[]> {
  const { name, path, asked, dependencies, rows } = data;
  const file = writeText(bench, 'real.dl', [
    `#table ${name} from "${encodeString(path)}".`,
    ...dependencies.map((columns) => `#fd ${name}(${columns.slice(0, -1)} -> ${columns.at(-1)}).`),
    `answer(A, B) :- ${name}(${asked[0]}: A, ${asked[1]}: B).`,
    'answer(A, B)?',
  ]);
  const ours = await measure(bench, repairlogQuery(file, ['--repairs', semantics]));
  const clingo = HAS_CLINGO ? await measure(bench, nativeClingo(bench, data, semantics)) : undefined;
  const compared = requireAgreement(`${name}, ${semantics}`, ours, clingo);
  const answers = ours.answers
    ? `${ours.answers.filter((line) => line.endsWith('cautious')).length} of ${ours.answers.length}`
    : '';
  const time = showTime(ours) + (compared ? '' : ' (not compared)');
  return [
    name,
    showCount(rows.length),
    semantics,
    answers,
    time,
    showMemory(ours),
    showTime(clingo),
    showRatio(clingo, ours),
  ];
}

export async function realData(bench: Bench): Promise<Report[]> {
  const title = 'Real tables under functional dependencies';
  if (!existsSync(DATA))
    return [{ title, columns: [], rows: [], notes: ['Skipped: the data sets are not in ../shared/data.'] }];
  const rows: string[][] = [];
  for (const [name, asked] of Object.entries(QUERIES).slice(0, bench.quick ? 1 : undefined)) {
    const data = await readDataSet(name, asked);
    for (const semantics of ['subset', 'cardinality'])
      rows.push(await measureDataSet(bench, data, semantics));
  }
  const columns = [
    'Table',
    'Rows',
    'Repairs',
    'Cautious answers',
    'Repairlog',
    'Memory',
    'Native clingo',
    'clingo / Repairlog',
  ];
  return [
    {
      title,
      columns,
      rows,
      notes: [HAS_CLINGO ? 'Native clingo gets the rows as numbered facts, so it reads no CSV.' : NO_CLINGO],
    },
  ];
}
