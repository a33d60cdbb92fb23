// The airline schema, constraints and queries of Caniupán and Bertossi, "The consistency extractor system".
// The paper names six of its eight tables and gives no data, so the rows and the other two tables are ours.
import { type Row, writeClingoProgram, writeTable, writeText } from '../files';
import {
  type Bench,
  type Contender,
  measure,
  type Measurement,
  type Report,
  requireAgreement,
  showCount,
  showMemory,
  showTime,
} from '../harness';
import { clingoQuery, HAS_CLINGO, repairlogQuery } from '../peers';
import { Random } from '../random';

const CONSTRAINTS = [
  '#fd passenger(id -> name, age).',
  '#fd plane_type(id -> maker, seats, reach).',
  '#fd plane(id -> type).',
  '#fd flight(id, day -> origin).',
  '#foreign plane(type) -> plane_type(id).',
  '#foreign inspection(plane) -> plane(id).',
  '#foreign flight(plane) -> plane(id).',
];

const QUERIES = [
  {
    name: 'Open join',
    text: 'ans(P, T, Seats) :- plane(P, T), plane_type(T, _, Seats, _).\nans(P, T, Seats)?',
  },
  {
    name: 'Join with a constant',
    text: 'ans(F, Name) :- passenger(P, Name, 1), flying(P, _, F).\nans(F, Name)?',
  },
  { name: 'Yes or no', text: 'passenger(x18, smith, 18)?' },
];

const PEER_CAP_SECONDS = 8;
const COPIES = 100;

type Tables = Record<string, { readonly columns: string; readonly rows: readonly Row[] }>;

/** A tenth of the rows break a constraint. Every id is `x` and a number. */
function airlineData(total: number): Tables {
  const random = new Random(`airline ${total}`);
  const size = total / 8;
  const id = (): string => `x${random.between(1, size * 0.9)}`;
  const reference = (): string => (random.chance(0.03) ? `x${size + random.between(1, size)}` : id());
  const word = (stem: string): string => `${stem}${random.between(1, 200)}`;
  const rows = (rest: (row: number) => Row): Row[] =>
    Array.from({ length: size }, (_, row) => [`x${1 + (row % Math.round(size * 0.91))}`, ...rest(row)]);
  return {
    passenger: {
      columns: 'id name age',
      rows: [['x18', 'smith', 18], ...rows(() => [word('name'), random.between(1, 20)]).slice(1)],
    },
    plane_type: {
      columns: 'id maker seats reach',
      rows: rows(() => [word('maker'), random.between(50, 400), random.between(1, 99)]),
    },
    plane: { columns: 'id type', rows: rows(() => [reference()]) },
    flight: {
      columns: 'id origin target leaves lands gate fare day plane',
      rows: rows(() => [
        word('city'),
        word('city'),
        word('hour'),
        word('hour'),
        word('gate'),
        random.between(40, 900),
        'monday',
        reference(),
      ]),
    },
    inspection: {
      columns: 'id day result plane inspector',
      rows: rows(() => [word('day'), word('result'), reference(), id()]),
    },
    flying: { columns: 'passenger seat flight', rows: rows(() => [word('seat'), id()]) },
    employee: { columns: 'id name', rows: rows(() => [word('name')]) },
    airport: { columns: 'id city', rows: rows(() => [word('city')]) },
  };
}

/** Copies with ids of their own are repaired apart, so their answers follow from those of the first. */
const inCopy = (text: string, copy: number): string =>
  copy === 0 ? text : text.replace(/\bx(?=\d)/g, `c${copy}x`);

function writeAirline(bench: Bench, tables: Tables, copies: number): string[] {
  const copied = (rows: readonly Row[]): Row[] =>
    Array.from({ length: copies }, (_, copy) => rows.map((row) => [inCopy(row.join(','), copy)])).flat();
  const declarations = Object.entries(tables).map(([name, { columns, rows }]) =>
    writeTable(bench, name, columns.split(' '), copied(rows)),
  );
  return QUERIES.map(({ text }, index) =>
    writeText(bench, `airline-${index}.dl`, [...declarations, ...CONSTRAINTS, text]),
  );
}

function peersOf(bench: Bench, file: string): (() => Contender | undefined)[] {
  return [
    () => repairlogQuery(file, ['--engine', 'program'], PEER_CAP_SECONDS),
    () => repairlogQuery(file, ['--engine', 'magic'], PEER_CAP_SECONDS),
    () => (HAS_CLINGO ? clingoQuery([writeClingoProgram(bench, file)], 3 * PEER_CAP_SECONDS) : undefined),
  ];
}

async function measureSize(bench: Bench, total: number, copies: number): Promise<string[][]> {
  const tables = airlineData(total);
  const rows: string[][] = [];
  const onOneCopy: (Measurement | undefined)[][] = [];
  for (const scale of [1, copies]) {
    for (const [index, file] of writeAirline(bench, tables, scale).entries()) {
      const peers: (Measurement | undefined)[] = [];
      for (const [which, peer] of peersOf(bench, file).entries()) {
        // A peer that is slow on one copy would only run into its cap on all of them.
        const hopeless =
          scale > 1 && (onOneCopy[index]![which]?.seconds ?? Infinity) * scale > 10 * PEER_CAP_SECONDS;
        const contender = hopeless ? undefined : peer();
        peers.push(contender && (await measure({ ...bench, quick: true }, contender)));
      }
      const ours = await measure(bench, repairlogQuery(file));
      const small = (onOneCopy[index] ??= peers).find((peer) => peer?.answers)?.answers;
      const scaled = small?.flatMap((line) => Array.from({ length: scale }, (_, copy) => inCopy(line, copy)));
      const expected = { answers: scaled && [...new Set(scaled)].sort() };
      const compared = requireAgreement(`${file}, ${total * scale} rows`, ours, expected, ...peers);
      const time = showTime(ours) + (compared ? '' : ' (not compared)');
      rows.push([
        showCount(total * scale),
        QUERIES[index]!.name,
        ...peers.map(showTime),
        time,
        showMemory(ours),
      ]);
    }
  }
  return rows;
}

export async function airline(bench: Bench): Promise<Report[]> {
  const rows: string[][] = [];
  for (const total of bench.quick ? [800] : [5000, 10_000])
    rows.push(...(await measureSize(bench, total, bench.quick ? 2 : COPIES)));
  return [
    {
      title: 'The airline queries of the ConsEx paper',
      columns: [
        'Rows in all',
        'Query',
        'Repair program',
        'Magic program',
        'Native clingo',
        'Repairlog',
        'Memory',
      ],
      rows,
      notes: [
        'The first two peers are `--engine program` and `--engine magic`; clingo runs the repair program. Each runs once.',
        "The large databases are copies of the small ones, and their answers are checked against copies of the peers'.",
      ],
    },
  ];
}
