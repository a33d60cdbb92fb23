import { solveEach } from '../pieces/calls';
import type { RepairSpace } from '../pieces/space';
import type { Run } from '../run';
import type { Tuning } from '../tuning';
import { goalsProgram, partsOf } from './parts';
import { UNKNOWN, type Verdicts } from './verdicts';

/** Decides all that is still open. */
export async function decideBySolver(
  run: Run,
  space: RepairSpace,
  verdicts: Verdicts,
  tuning: Tuning,
): Promise<void> {
  for (const mode of ['cautious', 'brave'] as const) {
    const indexOf = new Map<number, number>();
    verdicts[mode].forEach(
      (verdict, index) => verdict === UNKNOWN && indexOf.set(verdicts.goals[index]!, index),
    );
    if (indexOf.size === 0) continue;
    const parts = partsOf(space, [...indexOf.keys()]);
    const goalsOf = parts.map(({ bodies }) => [...bodies.keys()].map((goal) => indexOf.get(goal)!));
    const partsLeft = new Int32Array(verdicts.goals.length);
    for (const indices of goalsOf) for (const index of indices) partsLeft[index]!++;
    const programs = parts.map((part) => goalsProgram(space, part));
    await solveEach(run, programs, mode, tuning.programsPerCall, (part, labels) => {
      const indices = goalsOf[part]!;
      for (const label of labels!) verdicts.set(mode, indices[label]!, true);
      for (const index of indices) {
        if (--partsLeft[index]! === 0 && verdicts[mode][index] === UNKNOWN) verdicts.set(mode, index, false);
      }
    });
  }
}
