// The repairs, as a product of pieces that are repaired without regard to each other.
import type { Span } from '../../syntax/source';
import { type Conflicts, type Constraints, type Group, rowsOf } from '../conflicts/conflicts';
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

export interface Piece extends Constraints {
  /** Their atoms, in ascending order. */
  readonly rows: readonly number[];
  readonly selectors: readonly Selector[];
  readonly residue?: Residue;
}

type Draft = { [List in Exclude<keyof Piece, 'residue'>]: Piece[List][number][] };

export interface Choosing {
  /** Whether only the cheapest repairs count. */
  readonly costed: boolean;
  readonly selectors: readonly Selector[];
  readonly residue?: Residue;
}

/** The residue has no atom of its own, so it borrows this one. */
const RESIDUE = 0;

export class RepairSpace {
  /** The groups of stored rows that nothing else touches. Each is a piece, made only when it is asked for. */
  readonly blocks: readonly Group[];
  /** The pieces that are no blocks. */
  readonly tangles: readonly Piece[];
  readonly residuePiece: Piece | undefined;
  readonly costed: boolean;
  /** By row: an index into `blocks`, or past them into `tangles`. */
  private readonly pieceIndex: Int32Array;
  private readonly places: Int32Array;
  private readonly blockPieces = new Map<number, Piece>();

  constructor(
    readonly conflicts: Conflicts,
    readonly ground: GroundRules,
    { costed, selectors, residue }: Choosing,
  ) {
    this.costed = costed;
    const sets = new UnionFind(ground.lastAtom + 1);
    const uses = new Int32Array(ground.lastAtom + 1);
    const tie = (atoms: readonly number[], to = atoms[0] ?? RESIDUE): number => {
      for (const atom of atoms) {
        sets.join(to, Math.abs(atom));
        uses[Math.abs(atom)]!++;
      }
      return to;
    };
    const clauseAnchors = conflicts.clauses.map((clause) => tie(rowsOf(clause)));
    const circuitAnchors = conflicts.circuits.map((circuit) => tie(rowsOf(circuit)));
    for (const { classes } of conflicts.groups) for (const members of classes) tie(members, classes[0]![0]);
    const inputs = residue?.inputs.map(({ atom }) => atom) ?? [];
    tie(inputs, RESIDUE);
    for (const { atom } of selectors) tie([atom]);
    for (const atom of ground.cone([...selectors.map(({ atom }) => atom), ...inputs])) {
      if (!ground.isRow(atom)) for (const body of ground.bodiesOf(atom) ?? []) tie(body, atom);
    }

    const pieceIndex = (this.pieceIndex = new Int32Array(ground.rowCount + 1).fill(-1));
    this.places = new Int32Array(ground.rowCount + 1);
    const isAlone = (row: number): boolean => uses[row] === 1 && this.isStored(row);
    const allAlone = (members: readonly number[]): boolean => members.every(isAlone);
    this.blocks = conflicts.groups.filter(({ classes }) => classes.every(allAlone));
    this.blocks.forEach(({ classes }, index) => {
      for (const members of classes) for (const row of members) pieceIndex[row] = index;
    });
    const isInBlock = (row: number): boolean =>
      pieceIndex[row]! >= 0 && pieceIndex[row]! < this.blocks.length;

    const tangles: Draft[] = [];
    const tangleAt = (atom: number): Draft => {
      const root = sets.find(atom);
      if (pieceIndex[root]! < 0) {
        pieceIndex[root] = this.blocks.length + tangles.length;
        tangles.push({ rows: [], clauses: [], groups: [], circuits: [], selectors: [] });
      }
      return tangles[pieceIndex[root]! - this.blocks.length]!;
    };
    for (let row = 1; row <= ground.rowCount; row++) {
      if (isInBlock(row)) continue;
      this.places[row] = tangleAt(row).rows.push(row) - 1;
      pieceIndex[row] = pieceIndex[sets.find(row)]!;
    }
    conflicts.clauses.forEach((clause, index) => tangleAt(clauseAnchors[index]!).clauses.push(clause));
    conflicts.circuits.forEach((circuit, index) => tangleAt(circuitAnchors[index]!).circuits.push(circuit));
    for (const group of conflicts.groups) {
      const row = group.classes[0]![0]!;
      if (!isInBlock(row)) tangleAt(row).groups.push(group);
    }
    for (const selector of selectors) tangleAt(selector.atom).selectors.push(selector);
    this.residuePiece = residue && Object.assign(tangleAt(RESIDUE), { residue });
    this.tangles = tangles;
  }

  /** In the order of their first rows. */
  allPieces(): Piece[] {
    const blocks = this.blocks.map(({ classes }) => this.pieceOf(classes[0]![0]!));
    return [...blocks, ...this.tangles].sort((left, right) => (left.rows[0] ?? 0) - (right.rows[0] ?? 0));
  }

  indexOfPiece(row: number): number {
    return this.pieceIndex[row]!;
  }

  pieceOf(row: number): Piece {
    const index = this.pieceIndex[row]!;
    if (index >= this.blocks.length) return this.tangles[index - this.blocks.length]!;
    if (!this.blockPieces.has(index)) {
      const group = this.blocks[index]!;
      const rows = group.classes.flat().sort((left, right) => left - right);
      rows.forEach((member, place) => (this.places[member] = place));
      this.blockPieces.set(index, { rows, groups: [group], clauses: [], circuits: [], selectors: [] });
    }
    return this.blockPieces.get(index)!;
  }

  /** The row's index in the `rows` of its piece, which must have been asked for. */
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

export function hasConflict({ clauses, groups, circuits }: Piece): boolean {
  return clauses.length + groups.length + circuits.length > 0;
}

export function isSelecting({ selectors, residue }: Piece): boolean {
  return selectors.length > 0 || residue !== undefined;
}

/** If not, deleting all its rows satisfies it, and so it has a repair. */
export function mayHaveNoRepair({ clauses, selectors, residue }: Piece): boolean {
  return (
    clauses.some(({ absent }) => absent.length === 0) ||
    selectors.some(({ penalty }) => !penalty) ||
    (residue?.risks.length ?? 0) > 0
  );
}
