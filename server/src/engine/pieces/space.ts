// The repairs, as a product of pieces that are repaired without regard to each other.
import type { Span } from '../../syntax/source';
import { type Conflicts, type Constraints, rowsOf } from '../conflicts/conflicts';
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

type Draft = { -readonly [Field in keyof Piece]: Piece[Field] };

/** There may be a million pieces, most with one group and nothing else, so their empty lists are one. */
const NONE: readonly never[] = [];

function added<Item>(list: readonly Item[], item: Item): readonly Item[] {
  if (list.length < 2) return list.length === 0 ? [item] : [list[0]!, item];
  (list as Item[]).push(item);
  return list;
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
  readonly pieces: readonly Piece[];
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
    const pieces: Draft[] = [];
    const pieceAt = (atom: number): Draft => {
      const root = sets.find(atom);
      if (this.pieceIndex[root]! < 0) {
        this.pieceIndex[root] = pieces.length;
        pieces.push({ rows: NONE, clauses: NONE, groups: NONE, circuits: NONE, selectors: NONE });
      }
      return pieces[this.pieceIndex[root]!]!;
    };
    for (let row = 1; row <= ground.rowCount; row++) {
      const piece = pieceAt(row);
      this.places[row] = piece.rows.length;
      this.pieceIndex[row] = this.pieceIndex[sets.find(row)]!;
      piece.rows = added(piece.rows, row);
    }
    const place = <Field extends keyof Constraints | 'selectors'>(
      field: Field,
      item: Piece[Field][number],
      atom: number,
    ): void => {
      const piece = pieceAt(atom);
      piece[field] = added<unknown>(piece[field], item) as Draft[Field];
    };
    conflicts.clauses.forEach((clause, index) => place('clauses', clause, clauseAnchors[index]!));
    conflicts.circuits.forEach((circuit, index) => place('circuits', circuit, circuitAnchors[index]!));
    for (const group of conflicts.groups) place('groups', group, group.classes[0]![0]!);
    for (const selector of selectors) place('selectors', selector, selector.atom);
    this.residuePiece = residue && Object.assign(pieceAt(RESIDUE), { residue });
    this.pieces = pieces;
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
    clauses.some(({ absent }) => absent.length === 0) ||
    selectors.some(({ penalty }) => !penalty) ||
    (residue?.risks.length ?? 0) > 0
  );
}
