// Why an answer is cautious, only brave, or neither.
import { predicateKey } from '../../analysis/program';
import { termOfValue } from '../../analysis/value';
import { ANONYMOUS, positive } from '../../syntax/build';
import type { Atom } from '../../syntax/tree';
import { allOf, rowsOf } from '../conflicts/conflicts';
import { goalsProgram, type Part, partsOf, writePart } from '../decide/parts';
import { Verdicts, YES } from '../decide/verdicts';
import type { AnswerToExplain } from '../engine';
import { solveEach } from '../pieces/solver-calls';
import { WISH_LEVEL, writePieces } from '../pieces/encode';
import type { RepairSpace } from '../pieces/space';
import type { Writer } from '../pieces/writer';
import { Evaluation } from '../query/evaluation';
import { goalOf } from '../query/goal';
import { NoRepair } from '../query/no-repair';
import { planFor } from '../query/plan';
import type { Explanation, SupportingRow } from '../results';
import { atomOf } from '../sql/relation';
import type { LocalSession } from '../tables/local-session';
import { changesOf, rowOfCells, rowsOfAtoms } from './rows';
import { DERIVATIONS_SHOWN, Tracer } from './support';

/** With more changes than this in its pieces, a repair is shown only by those of the rows that the answer reads. */
const CHANGES_SHOWN_IN_FULL = 24;
const ROWS_SPARED = 100;

/** The rows that change in a repair where the answer holds, and in one where it fails. */
interface Witnesses {
  readonly holdsIn?: readonly number[];
  readonly failsIn?: readonly number[];
}

export async function explainAnswer(
  session: LocalSession,
  { query, values }: AnswerToExplain,
): Promise<Explanation> {
  const { program } = session;
  const { book, atom, columns } = await goalOf(program, query);
  const args = atom.args.map((_, position) => {
    const column = columns.findIndex(
      (candidate) => candidate.kind === 'value' && candidate.position === position,
    );
    return column < 0 ? ANONYMOUS : termOfValue(values[column]!);
  });
  const goal = book.define([], [positive({ ...atom, args })], query.span);
  try {
    const evaluation = await Evaluation.open(session, planFor(program, book, [goal]), { explaining: true });
    const { holdsIn, failsIn } = await (evaluation.isHard(goal) ? hardWitnesses : easyWitnesses)(
      evaluation,
      goal,
    );
    const rows = await rowsOfAtoms(session, evaluation, [...(holdsIn ?? []), ...(failsIn ?? [])]);
    return {
      verdict: !holdsIn ? 'never' : failsIn ? 'brave' : 'cautious',
      support: await supportOf(session, evaluation, goal),
      ...(holdsIn && { holdsIn: changesOf(holdsIn, rows) }),
      ...(failsIn && { failsIn: changesOf(failsIn, rows) }),
    };
  } catch (error) {
    if (error instanceof NoRepair)
      return { verdict: 'never', inconsistency: error.inconsistency, support: [] };
    throw error;
  }
}

async function easyWitnesses(evaluation: Evaluation, goal: Atom): Promise<Witnesses> {
  const { run, store, tuning } = evaluation.session;
  const relation = await run.stage('ground', () => evaluation.grounder.relation(goal));
  const [atoms] = (await store.integers(`SELECT ${atomOf('t', relation)} FROM ${relation.from} AS t`)) as [
    Int32Array,
  ];
  const space = await evaluation.space();
  if (!atoms[0]) return atoms.length > 0 ? { holdsIn: [] } : { failsIn: [] };
  const verdicts = new Verdicts(atoms);
  await evaluation.decide(verdicts);
  const parts = partsOf(space, [atoms[0]]);
  const witness = (some: readonly Part[], holds: boolean): Promise<number[] | undefined> => {
    const aims = some.map((part) => {
      const {
        writer,
        atoms: [atom],
      } = writePart(space, part);
      return { writer, goal: atom!, part };
    });
    return changesWhere(evaluation, aims, holds);
  };
  // The answer holds if it does in one part, and fails if it does in all.
  let holding = Infinity;
  if (verdicts.brave[0] === YES) {
    await solveEach(
      run,
      parts.map((part) => goalsProgram(space, part)),
      'brave',
      tuning.programsPerCall,
      (index, labels) => {
        if (labels!.length > 0) holding = Math.min(holding, index);
      },
    );
  }
  return {
    holdsIn: parts[holding] && (await witness([parts[holding]!], true)),
    failsIn: verdicts.cautious[0] === YES ? undefined : await witness(parts, false),
  };
}

async function hardWitnesses(evaluation: Evaluation, goal: Atom): Promise<Witnesses> {
  const { space, residue } = await evaluation.spaceWith(goal);
  const piece = space.residuePiece!;
  const witness = (holds: boolean): Promise<number[] | undefined> => {
    const part = { pieces: new Set([piece]), rows: [...piece.rows] };
    return changesWhere(
      evaluation,
      [{ writer: writePieces(space, [piece]), goal: residue.goalName, part }],
      holds,
    );
  };
  return { holdsIn: await witness(true), failsIn: await witness(false) };
}

interface Aim {
  readonly writer: Writer;
  readonly goal: string;
  readonly part: Pick<Part, 'pieces' | 'rows'>;
}

/** The changes of a repair in which each of these independent goals holds, or fails. Undefined if there is none. */
async function changesWhere(
  { session }: Evaluation,
  aims: readonly Aim[],
  holds: boolean,
): Promise<number[] | undefined> {
  const rowsOfAims = aims.map(({ part }) => [...part.pieces].flatMap(({ rows }) => rows));
  const programs = aims.map(({ writer, goal, part }, index) => {
    // A wish, unlike a constraint, never makes a dearer repair the cheapest.
    const missed = holds ? `not ${goal}` : goal;
    writer.penalize(missed, 1, WISH_LEVEL);
    writer.show(-1, missed);
    // In a large piece, only changes to the rows that are read will be shown, so they had better be few.
    if (holds && rowsOfAims[index]!.length > CHANGES_SHOWN_IN_FULL) {
      for (const row of part.rows.slice(0, ROWS_SPARED))
        writer.penalize(writer.changed(row), 1, WISH_LEVEL - 1);
    }
    rowsOfAims[index]!.forEach((row, place) => writer.show(place, writer.changed(row)));
    return writer.text();
  });
  const changes: number[][] = [];
  let possible = true;
  await solveEach(session.run, programs, 'models', session.tuning.programsPerCall, (index, places) => {
    possible &&= !places!.includes(-1);
    const changed = places!.map((place) => rowsOfAims[index]![place]!);
    const read = new Set(aims[index]!.part.rows);
    changes.push(changed.length > CHANGES_SHOWN_IN_FULL ? changed.filter((row) => read.has(row)) : changed);
  });
  return possible ? changes.flat() : undefined;
}

async function supportOf(
  session: LocalSession,
  evaluation: Evaluation,
  goal: Atom,
): Promise<SupportingRow[][]> {
  const { program } = session;
  const tracer = new Tracer(evaluation.grounder, (key) => program.tables.has(key));
  const traced = await tracer.derivations(predicateKey(goal), [], DERIVATIONS_SHOWN);
  const breaks = brokenConstraints(
    evaluation,
    traced.flat().map(({ atom }) => atom),
  );
  const support = new Map<string, SupportingRow[]>();
  for (const derivation of traced.filter((rows) => rows.length > 0)) {
    const distinct = new Map(derivation.map((row) => [JSON.stringify([row.key, row.cells]), row]));
    const rows: SupportingRow[] = [];
    for (const { key, cells, types, atom } of distinct.values()) {
      const constraints = program.constraints.filter((_, source) => breaks.get(atom)!.has(source));
      rows.push({ ...(await rowOfCells(session, key, cells, types)), breaks: constraints });
    }
    support.set([...distinct.keys()].sort().join(), rows);
  }
  return [...support.values()];
}

function brokenConstraints(
  { conflicts }: Pick<RepairSpace, 'conflicts'>,
  atoms: readonly number[],
): Map<number, Set<number>> {
  const sources = new Map(atoms.map((atom) => [atom, new Set<number>()]));
  for (const constraint of allOf(conflicts)) {
    // A stored row on the right side satisfies a constraint; it is those on the left that break it.
    const rows =
      'absent' in constraint
        ? [...constraint.absent, ...constraint.present.filter((row) => !conflicts.stored[row])]
        : rowsOf(constraint);
    for (const row of rows) sources.get(row)?.add(constraint.source);
  }
  return sources;
}
