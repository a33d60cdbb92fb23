// Finds the spread of each group's aggregate: by cases where its pieces are listed, and else by optimization.
import { groupBy } from '../../analysis/digraph';
import { LARGEST_INTEGER } from '../../programs/clingo/spelling';
import { UserError } from '../../syntax/diagnostic';
import type { Span } from '../../syntax/source';
import { KnownOutcomes } from '../decide/conditions';
import { type Part, partsOf } from '../decide/parts';
import { budgetFor } from '../decide/verdicts';
import { Derivations } from '../grounding/derivations';
import { solveEach } from '../pieces/solver-calls';
import { WISH_LEVEL, writePieces } from '../pieces/encode';
import type { RepairSpace } from '../pieces/space';
import type { Run } from '../run';
import type { Tuning } from '../tuning';
import {
  either,
  exactly,
  NOTHING,
  type Operation,
  type Spread,
  spreadByCases,
  together,
  type Way,
} from './spread';

export interface Contribution {
  readonly atom: number;
  readonly value: bigint;
  /** It only shows that the group is there, so it may be counted for each of its derivations. */
  readonly marker?: boolean;
}

/** The contributions in doubt of one aggregate in one group. */
export interface Tally {
  readonly operation: Operation;
  readonly contributions: Contribution[];
  readonly span: Span;
  /** Set once it is known exactly. */
  spread?: Spread;
}

/** As if each contribution came and went on its own, which can only widen it. */
export function looseSpread({ operation, contributions }: Tally): Spread {
  return contributions.reduce(
    (total, { value }) => together(operation, total, either(NOTHING, exactly(value))),
    NOTHING,
  );
}

export async function settleTallies(
  run: Run,
  space: RepairSpace,
  tallies: readonly Tally[],
  tuning: Tuning,
  approximate: boolean,
): Promise<void> {
  const spelled = new Derivations(space.ground, tuning);
  const outcomes = new KnownOutcomes(space);
  const open = (): Tally[] => tallies.filter(({ spread }) => !spread);
  const byCases = (): void => {
    for (const tally of open()) {
      run.check();
      const ways = waysOf(tally, spelled, outcomes);
      tally.spread = ways && spreadByCases(tally.operation, ways, budgetFor(ways.length * 10, tuning));
    }
  };
  byCases();
  if (approximate) return;
  await outcomes.list(
    run,
    open().map(({ contributions }) => contributions.flatMap(({ atom }) => spelled.of(atom) ?? [])),
    tuning,
  );
  byCases();
  await byOptimization(run, space, open(), tuning);
}

function waysOf({ contributions }: Tally, spelled: Derivations, outcomes: KnownOutcomes): Way[] | undefined {
  const ways: Way[] = [];
  for (const { atom, value, marker } of contributions) {
    const derivations = spelled.of(atom);
    const conditions = derivations && outcomes.conditionsOf(derivations);
    if (!conditions) return undefined;
    const first = ways.length;
    for (const { choices } of conditions)
      ways.push({ choices, value, contribution: marker ? ways.length : first });
  }
  return ways;
}

const AIMS = ['empty', 'least', 'greatest'] as const;

async function byOptimization(
  run: Run,
  space: RepairSpace,
  tallies: readonly Tally[],
  tuning: Tuning,
): Promise<void> {
  const atoms = new Set(tallies.flatMap(({ contributions }) => contributions.map(({ atom }) => atom)));
  const partOf = new Map(
    partsOf(space, [...atoms], true).flatMap((part) => [...part.bodies.keys()].map((atom) => [atom, part])),
  );
  const tasks = tallies.flatMap((tally) => {
    const byPart = groupBy(tally.contributions, ({ atom }) => partOf.get(atom)!);
    return [...byPart].map(([part, contributions]) => ({ tally, part, share: { ...tally, contributions } }));
  });
  const found = tasks.map((): Spread => ({ mayBeEmpty: false }));
  const programs = tasks.flatMap(({ part, share }) =>
    AIMS.map((aim) => aimingProgram(space, part, share, aim)),
  );
  await solveEach(run, programs, 'models', tuning.programsPerCall, (index, labels) => {
    const task = Math.floor(index / AIMS.length);
    const { operation, contributions } = tasks[task]!.share;
    const witnessed = labels!.reduce(
      (total, label) => together(operation, total, exactly(contributions[label]!.value)),
      NOTHING,
    );
    found[task] = either(found[task]!, witnessed);
  });
  tasks.forEach(
    ({ tally }, index) => (tally.spread = together(tally.operation, tally.spread ?? NOTHING, found[index]!)),
  );
}

/** Its optimal model shows the contributions of a repair that comes closest to the aim. */
function aimingProgram(space: RepairSpace, part: Part, tally: Tally, aim: (typeof AIMS)[number]): string {
  const writer = writePieces(space, part.pieces);
  const made = tally.contributions.map(({ atom, value }) => ({
    atom: writer.any([[writer.holds(atom)]]),
    value,
  }));
  made.forEach(({ atom }, label) => writer.show(label, atom));
  const some = writer.any(made.map(({ atom }) => [atom]));
  writer.penalize(aim === 'empty' ? some : `not ${some}`, 1, WISH_LEVEL + 1);
  if (aim === 'empty') return writer.text();
  const sign = aim === 'least' ? 1 : -1;
  if (tally.operation === 'sum') {
    for (const { atom, value } of made) {
      if (value > LARGEST_INTEGER || -value > LARGEST_INTEGER) {
        const message =
          'These conflicts are so entangled that the solver must add up the values, but one needs more than 32 bits.';
        throw new UserError('integer-overflow', message, tally.span);
      }
      writer.penalize(atom, sign * Number(value), WISH_LEVEL);
    }
  } else {
    // The lower the minimum, the more of these hold.
    let reached: string[][] = [];
    for (const { atom } of made.toSorted((left, right) => Number(left.value - right.value))) {
      reached = [[writer.any([...reached, [atom]])]];
      writer.penalize(reached[0]![0]!, -sign, WISH_LEVEL);
    }
  }
  return writer.text();
}
