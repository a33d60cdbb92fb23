// Spells an atom out as its least derivations: sets of literals on rows, one of which must hold.
import { append } from '../grouping';
import type { Tuning } from '../tuning';
import type { GroundRules } from './ground-rules';

/** In ascending order, and never with a literal and its negative. */
export type Derivation = readonly number[];

/** Longer ones make a long chain of links quadratic. */
const LONGEST = 64;
/** The atoms of a much larger cycle than this will have too many derivations. */
const ATOMS_PER_DERIVATION = 2;

const ascending = (left: number, right: number): number => left - right;

function united(left: Derivation, right: Derivation): Derivation | undefined {
  if (left.length === 0) return right;
  if (left.some((literal) => right.includes(-literal))) return undefined;
  return left.concat(right.filter((literal) => !left.includes(literal))).sort(ascending);
}

function isWithin(small: Derivation, large: Derivation): boolean {
  let found = 0;
  for (let index = 0; index < large.length && found < small.length; index++)
    if (large[index] === small[found]) found++;
  return found === small.length;
}

function addIfLeast(known: readonly Derivation[], next: Derivation): readonly Derivation[] {
  if (known.some((derivation) => isWithin(derivation, next))) return known;
  return [...known.filter((derivation) => !isWithin(next, derivation)), next];
}

export class Derivations {
  /** Null where they are too many, or unknown. */
  private readonly known = new Map<number, readonly Derivation[] | null>();

  constructor(
    private readonly ground: GroundRules,
    private readonly tuning: Pick<Tuning, 'derivationsPerAtom'>,
    /** Gives shorter derivations that hold in the same repairs. */
    private readonly simplify = (derivations: readonly Derivation[]): readonly Derivation[] => derivations,
  ) {}

  /** Undefined where they are too many. Those that the atom's own rules list are never too many. */
  of(atom: number): readonly Derivation[] | undefined {
    if (this.ground.isRow(atom)) return [[atom]];
    const bodies = this.ground.bodiesOf(atom);
    if (!bodies) return undefined;
    if (bodies.every((body) => this.isDerivation(body))) return bodies;
    const all: Derivation[] = [];
    for (const body of bodies) {
      const found = this.ofBody(body);
      if (!found) return undefined;
      for (const derivation of found) all.push(derivation);
    }
    return all;
  }

  /** Most bodies are one as they stand. */
  private isDerivation(body: readonly number[]): boolean {
    if (body.length === 1) return this.ground.isRow(Math.abs(body[0]!));
    return body.every(
      (literal, index) => literal > (index > 0 ? body[index - 1]! : 0) && this.ground.isRow(literal),
    );
  }

  private ofBody(body: readonly number[]): readonly Derivation[] | undefined {
    if (this.isDerivation(body)) return [body];
    let found: readonly Derivation[] | undefined = [[]];
    for (const literal of body) found = found && this.both(found, this.ofLiteral(literal));
    return found;
  }

  private ofLiteral(literal: number): readonly Derivation[] | undefined {
    const atom = Math.abs(literal);
    if (this.ground.isRow(atom)) return [[literal]];
    const derivations = this.ofDerived(atom);
    if (literal > 0 || !derivations) return derivations;
    let found: readonly Derivation[] | undefined = [[]];
    for (const derivation of derivations) {
      found =
        found &&
        this.both(
          found,
          derivation.map((part) => [-part]),
        );
    }
    return found;
  }

  private both(
    left: readonly Derivation[],
    right: readonly Derivation[] | undefined,
  ): readonly Derivation[] | undefined {
    if (!right || left.length * right.length > Math.max(1, this.tuning.derivationsPerAtom)) return undefined;
    const found: Derivation[] = [];
    for (const first of left) {
      for (const second of right) {
        const derivation = united(first, second);
        if (derivation && derivation.length > LONGEST) return undefined;
        if (derivation) found.push(derivation);
      }
    }
    return found;
  }

  private ofDerived(atom: number): readonly Derivation[] | undefined {
    if (!this.known.has(atom)) {
      const range = this.ground.recursiveRangeOf(atom);
      if (!range) this.known.set(atom, this.capped(this.of(atom)));
      for (const cycle of range ? this.ground.cyclesIn(range) : []) this.solveCycle(cycle);
    }
    return this.known.get(atom) ?? undefined;
  }

  private capped(all: readonly Derivation[] | undefined): readonly Derivation[] | null {
    return all && all.length <= this.tuning.derivationsPerAtom ? this.simplify(all) : null;
  }

  private solveCycle(atoms: readonly number[]): void {
    const { derivationsPerAtom } = this.tuning;
    const isHopeless = atoms.length > derivationsPerAtom * ATOMS_PER_DERIVATION;
    for (const atom of atoms) this.known.set(atom, isHopeless ? null : []);
    const pending = new Set(isHopeless ? [] : atoms);
    const users = new Map<number, number[]>();
    for (const atom of pending) {
      for (const body of this.ground.bodiesOf(atom)!)
        for (const read of body) if (pending.has(read)) append(users, read, atom);
    }
    for (const atom of pending) {
      pending.delete(atom);
      const before = this.known.get(atom);
      if (!before) continue;
      const all = this.of(atom);
      const least = all && all.length <= derivationsPerAtom * 4 ? all.reduce(addIfLeast, before) : undefined;
      if (least === before) continue;
      this.known.set(atom, least && least.length <= derivationsPerAtom ? least : null);
      for (const user of users.get(atom) ?? []) pending.add(user);
    }
    for (const atom of atoms) this.known.set(atom, this.capped(this.known.get(atom) ?? undefined));
  }
}
