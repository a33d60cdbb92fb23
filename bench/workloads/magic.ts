// The four problems of Alviano, Faber, Greco and Leone, "Magic Sets for Disjunctive Datalog Programs". The
// encodings and the shapes of the graphs are the paper's; the companies are generated here.
import { writeText } from '../files';
import {
  type Bench,
  measure,
  type Report,
  requireAgreement,
  showCount,
  showRatio,
  showTime,
} from '../harness';
import { clingoQuery, HAS_CLINGO, NO_CLINGO, repairlogQuery } from '../peers';
import { Random } from '../random';

const CAP_SECONDS = 35;

interface Problem {
  readonly name: string;
  /** In the syntax that DLV and clingo share. */
  readonly rules: string;
  /** Numbers of nodes or companies; the first is for a quick run. */
  readonly sizes: readonly number[];
  instance(size: number): { readonly facts: string[]; readonly query: string };
}

/** A square in which each node leads to the one on its right and the one below. */
function grid(predicate: string, nodes: number): string[] {
  const side = Math.sqrt(nodes);
  return Array.from({ length: nodes }, (_, node) => [
    ...((node + 1) % side === 0 ? [] : [`${predicate}(${node},${node + 1}).`]),
    ...(node + side < nodes ? [`${predicate}(${node},${node + side}).`] : []),
  ]).flat();
}

const MARKET_SIZE = 40;

/** Companies compete with, and are controlled by, others in their own market. */
function companies(count: number): string[] {
  const random = new Random(`companies ${count}`);
  const peers = (company: number): number[] =>
    random.several(4, 4, () => company - (company % MARKET_SIZE) + random.between(0, MARKET_SIZE - 1));
  return Array.from({ length: count }, (_, company) => [
    ...[0, 1, 2].map((product) => `produced_by(${3 * company + product},${peers(company).join()}).`),
    `controlled_by(${company},${peers(company).join()}).`,
  ]).flat();
}

/** A binary tree from state 0, whose leaves all lead to state 1. */
function transitions(states: number): string[] {
  const state = (node: number): number => (node === 1 ? 0 : node > states ? 1 : node);
  return Array.from(
    { length: states },
    (_, index) => `ptrans(${[index + 1, 2 * index + 2, 2 * index + 3].map(state).join()}).`,
  );
}

const PROBLEMS: readonly Problem[] = [
  {
    name: 'Simple Path',
    rules: `
      sp(X,X) | not_sp(X,X) :- edge(X,Y).
      sp(X,Y) | not_sp(X,Y) :- sp(X,Z), edge(Z,Y).
      path(X,Y) :- sp(X,Y).
      path(X,Y) :- not_sp(X,Y).
      not_sp(X,Z) :- path(X,Y1), path(X,Y2), Y1 != Y2, edge(Y1,Z), edge(Y2,Z).`,
    sizes: [25, 625, 1600],
    instance: (nodes) => ({ facts: grid('edge', nodes), query: `sp(0,${nodes - 1})` }),
  },
  {
    name: 'Related',
    rules: `
      father(X,Y) | brother(X,Y) :- related(X,Y).
      ancestor(X,Y) :- father(X,Y).
      ancestor(X,Y) :- father(X,Z), ancestor(Z,Y).`,
    sizes: [25, 900, 2304],
    instance: (people) => ({ facts: grid('related', people), query: `ancestor(0,${people - 1})` }),
  },
  {
    name: 'Strategic Companies',
    rules: `
      st(C1) | st(C2) | st(C3) | st(C4) :- produced_by(P,C1,C2,C3,C4).
      st(C) :- controlled_by(C,C1,C2,C3,C4), st(C1), st(C2), st(C3), st(C4).`,
    sizes: [80, 1000, 6000],
    instance: (count) => ({ facts: companies(count), query: 'st(1), st(2)' }),
  },
  {
    name: 'Conformant Plan Checking',
    rules: `
      trans(X,Y) | trans(X,Z) :- ptrans(X,Y,Z).
      reach(X,Y) :- trans(X,Y).
      reach(X,Y) :- reach(X,Z), trans(Z,Y).`,
    sizes: [31, 1023, 8191],
    instance: (states) => ({ facts: transitions(states), query: 'reach(0,1)' }),
  },
];

async function measureInstance(bench: Bench, problem: Problem, size: number): Promise<string[]> {
  const { facts, query } = problem.instance(size);
  const file = writeText(bench, 'problem.dl', [...facts, problem.rules, `${query}?`]);
  const native = writeText(bench, 'problem.lp', [
    ...facts,
    problem.rules,
    `answer :- ${query}.`,
    '#show answer/0.',
  ]);
  const clingo = HAS_CLINGO ? await measure(bench, clingoQuery([native], CAP_SECONDS)) : undefined;
  const plain = await measure(bench, repairlogQuery(file, ['--engine', 'program'], CAP_SECONDS));
  const magic = await measure(bench, repairlogQuery(file, [], CAP_SECONDS));
  const compared = requireAgreement(`${problem.name}, ${size}`, magic, plain, clingo);
  const time = showTime(magic) + (compared ? '' : ' (not compared)');
  return [problem.name, showCount(size), showTime(clingo), showTime(plain), time, showRatio(plain, magic)];
}

export async function magic(bench: Bench): Promise<Report[]> {
  const rows: string[][] = [];
  for (const problem of PROBLEMS) {
    for (const size of bench.quick ? problem.sizes.slice(0, 1) : problem.sizes.slice(1)) {
      rows.push(await measureInstance(bench, problem, size));
    }
  }
  return [
    {
      title: 'Magic sets on bound queries',
      columns: ['Problem', 'Size', 'Native clingo', 'Without magic sets', 'With magic sets', 'Gain'],
      rows,
      notes: [
        'Each time covers the cautious and the brave answer. Native clingo runs the program as written.',
        'Strategic Companies gains little: clingo solves these markets quickly, so reading the facts is most of the time.',
        'In Conformant Plan Checking every state bears on the query, so the search still visits the whole tree.',
        ...(HAS_CLINGO ? [] : [NO_CLINGO]),
      ],
    },
  ];
}
