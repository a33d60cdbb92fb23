// Counts the repairs, as a product over the pieces, and lists the first few.
import { ABSENT, OPEN } from '../conflicts/propagate';
import { RuleBook } from '../grounding/rule-book';
import { append } from '../grouping';
import { inParallel, joinedPrograms, solveEach } from '../pieces/solver-calls';
import { writePieces } from '../pieces/encode';
import { blockOutcomes, changedIn, listingProgram, listOutcomes } from '../pieces/outcomes';
import { hasConflict, type Piece, type RepairSpace } from '../pieces/space';
import { Evaluation } from '../query/evaluation';
import { NoRepair } from '../query/no-repair';
import { planFor } from '../query/plan';
import type { RepairsResult } from '../results';
import type { Run } from '../run';
import type { LocalSession } from '../tables/local-session';
import { changesOf, rowsOfAtoms } from './rows';

/** The repairs of one piece are counted one by one, so past this many the count is out of reach. */
const MAX_COUNTED_PER_PIECE = 100_000;
/** Each repair of a large piece takes longer, so this bounds their number times its rows. */
const MAX_COUNTED_ROWS = 20_000_000;
const PIECES_SHOWN = 20;
const CHOICES_SHOWN = 5;

export function evaluateAllTables(session: LocalSession): Promise<Evaluation> {
  return Evaluation.open(session, planFor(session.program, new RuleBook(session.program.rules)));
}

/** The rows that propagation found to change in every repair, each of which is a piece of its own. */
export function forcedChanges({ scopes }: Evaluation): Set<number> {
  const forced = new Set<number>();
  for (const { states, conflicts, offset } of scopes) {
    states?.forEach((state, atom) => {
      if (state !== OPEN && (state === ABSENT) === (conflicts.stored[atom] === 1)) forced.add(atom + offset);
    });
  }
  return forced;
}

/** For each piece, the rows that change in one of its repairs. */
export async function firstChoices(
  { run, tuning }: LocalSession,
  space: RepairSpace,
  pieces: readonly Piece[],
): Promise<number[][]> {
  const choices: number[][] = [];
  const unlisted: number[] = [];
  pieces.forEach((piece, index) => {
    const outcomes = blockOutcomes(space, piece);
    if (outcomes) choices[index] = changedIn(space, piece, outcomes, 0);
    else unlisted.push(index);
  });
  const programs = unlisted.map((index) => listingProgram(space, pieces[index]!));
  await solveEach(run, programs, 'models', tuning.programsPerCall, (program, places) => {
    const index = unlisted[program]!;
    choices[index] = places!.map((place) => pieces[index]!.rows[place]!);
  });
  return choices;
}

export async function describeRepairs(session: LocalSession, limit: number): Promise<RepairsResult> {
  try {
    return await describe(session, await evaluateAllTables(session), limit);
  } catch (error) {
    if (!(error instanceof NoRepair)) throw error;
    return { count: 0n, inconsistency: error.inconsistency, repairs: [], pieceCount: 0, pieces: [] };
  }
}

async function describe(
  session: LocalSession,
  evaluation: Evaluation,
  limit: number,
): Promise<RepairsResult> {
  const { run } = session;
  const space = await evaluation.space();
  const forced = forcedChanges(evaluation);
  const pieces = space.allPieces().filter((piece) => hasConflict(piece) || forced.has(piece.rows[0]!));
  const counts = await run.stage('count', () => countEach(run, space, pieces));
  const listed = async (index: number, most: number): Promise<number[][]> => {
    const piece = pieces[index]!;
    if (forced.has(piece.rows[0]!)) return [[...piece.rows]];
    const outcomes =
      blockOutcomes(space, piece) ?? (await listOutcomes(run, space, [piece], most)).get(piece)!;
    return Array.from({ length: Math.min(most, outcomes.count) }, (_, outcome) =>
      changedIn(space, piece, outcomes, outcome),
    );
  };

  const shown: number[][][] = [];
  for (let index = 0; index < Math.min(PIECES_SHOWN, pieces.length); index++)
    shown.push(await listed(index, CHOICES_SHOWN));
  // The first pieces vary, as the digits of a counter do, and the others keep one choice.
  let repairs: number[][] = limit > 0 ? [[]] : [];
  const fixed: Piece[] = [];
  for (const [index, piece] of pieces.entries()) {
    if (forced.has(piece.rows[0]!) || limit === 0) continue;
    if (repairs.length >= limit || counts[index] === 1) fixed.push(piece);
    else
      repairs = (await listed(index, Math.ceil(limit / repairs.length)))
        .flatMap((choice) => repairs.map((earlier) => [...earlier, ...choice]))
        .slice(0, limit);
  }
  const common = [...forced, ...(await firstChoices(session, space, fixed)).flat()];
  const rows = await rowsOfAtoms(session, evaluation, [
    ...(limit > 0 ? common : []),
    ...repairs.flat(),
    ...shown.flat(2),
  ]);
  return {
    count: productOf(counts),
    repairs: repairs.map((varied) => changesOf([...common, ...varied], rows)),
    pieceCount: pieces.length,
    pieces: shown.map((choices, index) => ({
      count: counts[index] === null ? null : BigInt(counts[index]!),
      rowsInDoubt: pieces[index]!.rows.length,
      choices: choices.map((choice) => changesOf(choice, rows)),
    })),
  };
}

/** Null where a count is out of reach. After one such, only the pieces that are shown are counted. */
async function countEach(run: Run, space: RepairSpace, pieces: readonly Piece[]): Promise<(number | null)[]> {
  const counts = pieces.map((piece) => blockOutcomes(space, piece)?.count ?? null);
  const byShape = new Map<string, number[]>();
  pieces.forEach((piece, index) => {
    // Only a residue has several answer sets for one repair, which must then be told apart by their changes.
    if (counts[index] === null)
      append(
        byShape,
        piece.residue ? listingProgram(space, piece) : writePieces(space, [piece]).text(),
        index,
      );
  });
  let outOfReach = false;
  await inParallel(
    [...byShape].sort(([left], [right]) => right.length - left.length),
    async ([shape, indices]) => {
      if (outOfReach && indices[0]! >= PIECES_SHOWN) return;
      const { residue, rows } = pieces[indices[0]!]!;
      const project = residue !== undefined;
      const most = Math.min(MAX_COUNTED_PER_PIECE, Math.ceil(MAX_COUNTED_ROWS / rows.length));
      const { length } = await run.solve({
        program: joinedPrograms([shape]),
        mode: 'models',
        limit: most + 1,
        project,
      });
      if (length > most) outOfReach = true;
      else for (const index of indices) counts[index] = length;
    },
  );
  return counts;
}

function productOf(counts: readonly (number | null)[]): bigint | null {
  const powers = new Map<number | null, number>();
  for (const count of counts) powers.set(count, (powers.get(count) ?? 0) + 1);
  if (powers.has(null)) return null;
  return [...powers].reduce((product, [count, power]) => product * BigInt(count!) ** BigInt(power), 1n);
}
