// The repairs, as a product of pieces that are repaired without regard to each other.
import type { Span } from '../../syntax/source';
import type { Circuit, Clause, Conflicts, Group } from '../conflicts/conflicts';
import { rowsOf } from '../conflicts/conflicts';
import type { GroundRules } from '../grounding/ground-rules';
import { UnionFind } from '../grouping';

/** A ground rule constraint or, with a penalty, a ground weak constraint. */
export interface Selector {
  readonly atom: number;
  readonly span: Span;
  readonly penalty?: { readonly weight: number; readonly level: number };
}

/** Rules that only the solver can ground, with the atoms that they read. */
export interface Residue {
  readonly text: string;
  readonly inputs: readonly { readonly atom: number; readonly fact: string }[];
  /** The statements that could leave it with no answer set. */
  readonly risks: readonly Span[];
}

export interface Piece {
  /** Their atoms, in ascending order. */
  readonly rows: number[];
  readonly clauses: Clause[];
  readonly groups: Group[];
  readonly circuits: Circuit[];
  readonly selectors: Selector[];
  residue?: Residue;
}

export interface Choosing {
  /** Whether only the cheapest repairs count. */
  readonly costed: boolean;
  readonly selectors: readonly Selector[];
  readonly residue?: Residue;
}

/** The residue has no atom of its own, so it borrows this one. */
const RESIDUE = 0;

export class RepairSpace {
  readonly pieces: Piece[] = [];
  readonly residuePiece: Piece | undefined;
  readonly costed: boolean;
  private readonly pieceIndex: Int32Array;
  private readonly places: Int32Array;

  constructor(
    readonly conflicts: Conflicts,
    readonly ground: GroundRules,
    { costed, selectors, residue }: Choosing,
  ) {
    this.costed = costed;
    const sets = new UnionFind(ground.lastAtom + 1);
    const tie = (atoms: readonly number[], to = atoms[0] ?? RESIDUE): number => {
      for (const atom of atoms) sets.join(to, Math.abs(atom));
      return to;
    };
    const clauseAnchors = conflicts.clauses.map((clause) => tie(rowsOf(clause)));
    const circuitAnchors = conflicts.circuits.map((circuit) => tie(rowsOf(circuit)));
    for (const { classes } of conflicts.groups) for (const members of classes) tie(members, classes[0]![0]);
    const inputs = residue?.inputs.map(({ atom }) => atom) ?? [];
    tie(inputs, RESIDUE);
    for (const atom of ground.cone([...selectors.map(({ atom }) => atom), ...inputs])) {
      if (!ground.isRow(atom)) for (const body of ground.bodiesOf(atom) ?? []) tie(body, atom);
    }

    this.pieceIndex = new Int32Array(ground.rowCount + 1).fill(-1);
    this.places = new Int32Array(ground.rowCount + 1);
    const pieceAt = (atom: number): Piece => {
      const root = sets.find(atom);
      if (this.pieceIndex[root]! < 0) {
        this.pieceIndex[root] =
          this.pieces.push({ rows: [], clauses: [], groups: [], circuits: [], selectors: [] }) - 1;
      }
      return this.pieces[this.pieceIndex[root]!]!;
    };
    for (let row = 1; row <= ground.rowCount; row++) {
      this.places[row] = pieceAt(row).rows.push(row) - 1;
      this.pieceIndex[row] = this.pieceIndex[sets.find(row)]!;
    }
    conflicts.clauses.forEach((clause, index) => pieceAt(clauseAnchors[index]!).clauses.push(clause));
    conflicts.circuits.forEach((circuit, index) => pieceAt(circuitAnchors[index]!).circuits.push(circuit));
    for (const group of conflicts.groups) pieceAt(group.classes[0]![0]!).groups.push(group);
    for (const selector of selectors) pieceAt(selector.atom).selectors.push(selector);
    this.residuePiece = residue && Object.assign(pieceAt(RESIDUE), { residue });
  }

  indexOfPiece(row: number): number {
    return this.pieceIndex[row]!;
  }

  pieceOf(row: number): Piece {
    return this.pieces[this.pieceIndex[row]!]!;
  }

  /** The row's index in the `rows` of its piece. */
  placeOf(row: number): number {
    return this.places[row]!;
  }

  isStored(row: number): boolean {
    return this.conflicts.stored[row] === 1;
  }

  costOf(row: number): number {
    return this.conflicts.costs?.[row] ?? 1;
  }

  /** Whether the piece's repairs are just its largest sets of rows without a conflict. */
  hasOnlyDenials(piece: Piece): boolean {
    return (
      piece.clauses.every(({ absent, present }) => absent.length > 0 && present.length === 0) &&
      piece.rows.every((row) => this.isStored(row))
    );
  }
}

export function isSelecting({ selectors, residue }: Piece): boolean {
  return selectors.length > 0 || residue !== undefined;
}

/** If not, deleting all its rows satisfies it, and so it has a repair. */
export function mayHaveNoRepair({ clauses, selectors, residue }: Piece): boolean {
  return (
    clauses.some(({ absent, filling }) => absent.length === 0 || filling) ||
    selectors.some(({ penalty }) => !penalty) ||
    (residue?.risks.length ?? 0) > 0
  );
}
