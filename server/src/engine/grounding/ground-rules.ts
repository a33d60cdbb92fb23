import { stronglyConnected } from '../../analysis/digraph';

/**
 * Rules without variables. Atoms are numbered from 1: first the rows in doubt, which hold where they are
 * present, then what is derived from them. A literal is an atom or its negative. What is sure is left out.
 */
export class GroundRules {
  private readonly bodies: (number[][] | undefined)[] = [];
  private readonly cycles: AtomRange[] = [];

  constructor(readonly rowCount: number) {}

  get lastAtom(): number {
    return this.rowCount + this.bodies.length;
  }

  /** Numbers new atoms. One that never gets a rule stands for something unknown. */
  reserve(count: number): void {
    this.bodies.length += count;
  }

  /** One rule for each index; a 0 among the literals is none. Each body is put in ascending order. */
  add(heads: Int32Array, literals: readonly Int32Array[]): void {
    // An array that has grown by `push` keeps room to spare, which adds up over a million rules.
    const scratch = literals.map(() => 0);
    for (let index = 0; index < heads.length; index++) {
      let length = 0;
      for (const column of literals) {
        const literal = column[index]!;
        if (literal === 0) continue;
        let slot = length++;
        for (; slot > 0 && scratch[slot - 1]! > literal; slot--) scratch[slot] = scratch[slot - 1]!;
        scratch[slot] = literal;
      }
      const body = scratch.slice(0, length);
      const place = heads[index]! - this.rowCount - 1;
      const known = this.bodies[place];
      if (known) known.push(body);
      else this.bodies[place] = [body];
    }
  }

  isRow(atom: number): boolean {
    return atom <= this.rowCount;
  }

  bodiesOf(derived: number): readonly (readonly number[])[] | undefined {
    return this.bodies[derived - this.rowCount - 1];
  }

  /** These atoms may depend on each other. Any other depends only on atoms with lower numbers. */
  markRecursive(range: AtomRange): void {
    this.cycles.push(range);
  }

  recursiveRangeOf(atom: number): AtomRange | undefined {
    return this.cycles.find(({ first, last }) => first <= atom && atom <= last);
  }

  /** The range's atoms in sets that depend on each other, each after those that it depends on. */
  cyclesIn({ first, last }: AtomRange): number[][] {
    const nodes = Array.from({ length: last - first + 1 }, (_, index) => String(first + index));
    const edges = nodes.flatMap((to) =>
      this.bodiesOf(Number(to))!.flatMap((body) =>
        body.filter((read) => read >= first).map((read) => ({ from: nodes[read - first]!, to })),
      ),
    );
    return stronglyConnected(nodes, edges).components.map((members) => members.map(Number));
  }

  /** The atoms and all that they depend on. */
  cone(atoms: Iterable<number>): Set<number> {
    const found = new Set(atoms);
    for (const atom of found) {
      if (this.isRow(atom)) continue;
      for (const body of this.bodiesOf(atom) ?? []) for (const literal of body) found.add(Math.abs(literal));
    }
    return found;
  }
}

export interface AtomRange {
  readonly first: number;
  readonly last: number;
}
