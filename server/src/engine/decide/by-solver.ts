import { inParallel, solveEach } from '../pieces/solver-calls';
import type { RepairSpace } from '../pieces/space';
import type { Run } from '../run';
import type { Tuning } from '../tuning';
import { goalsProgram, partsOf } from './parts';
import { type Mode, UNKNOWN, type Verdicts } from './verdicts';

/** Decides all that is still open. */
export async function decideBySolver(
  run: Run,
  space: RepairSpace,
  verdicts: Verdicts,
  tuning: Tuning,
): Promise<void> {
  const cautious = callsFor('cautious', space, verdicts);
  const solve = ({ mode, programs, report }: Calls): Promise<void> =>
    solveEach(run, programs, mode, tuning.programsPerCall, report);
  // A lone program would leave a core idle. Otherwise it pays to wait, since what is cautious is brave.
  if (cautious.programs.length === 1)
    return inParallel([cautious, callsFor('brave', space, verdicts)], solve);
  await solve(cautious);
  await solve(callsFor('brave', space, verdicts));
}

interface Calls {
  readonly mode: Mode;
  readonly programs: readonly string[];
  report(part: number, labels: readonly number[] | undefined): void;
}

function callsFor(mode: Mode, space: RepairSpace, verdicts: Verdicts): Calls {
  const indexOf = new Map<number, number>();
  verdicts[mode].forEach(
    (verdict, index) => verdict === UNKNOWN && indexOf.set(verdicts.goals[index]!, index),
  );
  const parts = indexOf.size > 0 ? partsOf(space, [...indexOf.keys()]) : [];
  const goalsOf = parts.map(({ bodies }) => [...bodies.keys()].map((goal) => indexOf.get(goal)!));
  const partsLeft = new Int32Array(verdicts.goals.length);
  for (const indices of goalsOf) for (const index of indices) partsLeft[index]!++;
  return {
    mode,
    programs: parts.map((part) => goalsProgram(space, part)),
    report(part, labels) {
      const indices = goalsOf[part]!;
      for (const label of labels!) verdicts.set(mode, indices[label]!, true);
      for (const index of indices) {
        if (--partsLeft[index]! === 0 && verdicts[mode][index] === UNKNOWN) verdicts.set(mode, index, false);
      }
    },
  };
}
