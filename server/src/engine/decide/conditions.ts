// Derivations, restated as conditions on which outcome each piece takes.
import type { Derivation } from '../grounding/derivations';
import {
  complement,
  contains,
  EMPTY,
  intersection,
  membersOf,
  only,
  type OutcomeSet,
  sizeOf,
} from '../pieces/outcome-set';
import { blockOutcomes, keptClasses, listOutcomes, type Outcomes } from '../pieces/outcomes';
import type { Piece, RepairSpace } from '../pieces/space';
import type { Run } from '../run';
import type { Tuning } from '../tuning';
import type { Budget } from './verdicts';

/** The piece takes one of these of its `count` outcomes. They are some, but not all. */
export interface Choice {
  readonly piece: number;
  readonly count: number;
  readonly set: OutcomeSet;
}

/** All its choices hold, each for another piece. So some repair satisfies it. */
export interface Condition {
  readonly choices: readonly Choice[];
}

/** In one of so few literals, looking for a piece is quicker than a map. */
const SHORT_DERIVATION = 8;

export class KnownOutcomes {
  /** By row: how many outcomes its piece has, or 0 if it is not listed. */
  private readonly counts: Int32Array;
  /** By row: the outcomes in which it is present. */
  private readonly present: OutcomeSet[];

  constructor(private readonly space: RepairSpace) {
    this.counts = new Int32Array(space.ground.rowCount + 1);
    this.present = new Array<OutcomeSet>(this.counts.length).fill(EMPTY);
    for (const block of space.blocks) {
      const kept = keptClasses(space, block);
      for (const members of block.classes) for (const row of members) this.counts[row] = kept.length;
      for (let outcome = 0; outcome < kept.length; outcome++)
        for (const row of kept[outcome]!) this.present[row] = only(outcome);
    }
    for (const piece of space.tangles) this.learn(piece, blockOutcomes(space, piece));
  }

  isListed(row: number): boolean {
    return this.counts[row] !== 0;
  }

  /** Whether the row is present in the outcome with this number, counted round and round. */
  isPresent(row: number, outcome: number): boolean {
    return contains(this.present[row]!, outcome % this.counts[row]!);
  }

  /** Has the solver list the pieces of these derivations, where they are small. */
  async list(run: Run, derivations: Iterable<readonly Derivation[]>, tuning: Tuning): Promise<void> {
    const { space } = this;
    const wanted = new Set<Piece>();
    for (const alternatives of derivations) {
      const unlisted = new Set<Piece>();
      for (const derivation of alternatives) {
        for (const literal of derivation) {
          if (!this.isListed(Math.abs(literal))) unlisted.add(space.pieceOf(Math.abs(literal)));
        }
      }
      const isSmall = ({ rows, residue }: Piece): boolean =>
        rows.length <= tuning.listedPieceRows && !residue;
      if ([...unlisted].every(isSmall)) for (const piece of unlisted) wanted.add(piece);
    }
    for (const [piece, outcomes] of await listOutcomes(run, space, [...wanted], tuning.listedRepairs + 1)) {
      if (outcomes.count <= tuning.listedRepairs) this.learn(piece, outcomes);
    }
  }

  /** Leaves out derivations that no repair has. Undefined if one of the pieces is not listed. */
  conditionsOf(derivations: readonly Derivation[]): Condition[] | undefined {
    const conditions: Condition[] = [];
    for (const derivation of derivations) {
      const choices: Choice[] = [];
      const places = derivation.length > SHORT_DERIVATION ? new Map<number, number>() : undefined;
      let possible = true;
      for (const literal of derivation) {
        const row = Math.abs(literal);
        const piece = this.space.indexOfPiece(row);
        const count = this.counts[row]!;
        if (count === 0) return undefined;
        const present = this.present[row]!;
        let set = literal > 0 ? present : complement(present);
        const earlier = places
          ? (places.get(piece) ?? -1)
          : choices.findIndex((choice) => choice.piece === piece);
        if (earlier >= 0) set = intersection(set, choices[earlier]!.set);
        const size = sizeOf(set, count);
        possible &&= size > 0;
        if (size === count) continue;
        if (earlier < 0) places?.set(piece, choices.length);
        choices[earlier < 0 ? choices.length : earlier] = { piece, count, set };
      }
      if (possible) conditions.push({ choices });
    }
    return conditions;
  }

  private learn({ rows }: Piece, outcomes: Outcomes | undefined): void {
    for (let place = 0; outcomes && place < rows.length; place++) {
      this.counts[rows[place]!] = outcomes.count;
      this.present[rows[place]!] = outcomes.present[place]!;
    }
  }
}

export interface Branches<Item> {
  /** Those that do not depend on the piece. */
  readonly common: readonly Item[];
  /** For each outcome, what is left of those that it satisfies. */
  readonly byOutcome: readonly (readonly Item[])[];
}

/** Splits on the piece that most of the conditions depend on. Undefined if the budget runs out. */
export function branches<Item extends Condition>(
  items: readonly Item[],
  budget: Budget,
): Branches<Item> | undefined {
  const uses = new Map<number, number>();
  let pivot: Choice | undefined;
  for (const { choices } of items) {
    for (const choice of choices) {
      const count = (uses.get(choice.piece) ?? 0) + 1;
      uses.set(choice.piece, count);
      if (!pivot || count > uses.get(pivot.piece)!) pivot = choice;
    }
  }
  const { piece, count } = pivot!;
  if (!budget.take(count)) return undefined;
  const common: Item[] = [];
  const byOutcome = Array.from({ length: count }, (): Item[] => []);
  for (const item of items) {
    const choice = item.choices.find((candidate) => candidate.piece === piece);
    if (!choice) {
      common.push(item);
      continue;
    }
    if (!budget.take(sizeOf(choice.set, count))) return undefined;
    const rest = { ...item, choices: item.choices.filter((other) => other !== choice) };
    for (const outcome of membersOf(choice.set, count)) byOutcome[outcome]!.push(rest);
  }
  return { common, byOutcome };
}
