// A piece as a program over the atoms "this row changes", whose answer sets are its repairs.
import type { Group } from '../conflicts/conflicts';
import { requireCalls } from './called-for';
import { writeByGuessing, writeBySaturation } from './saturation';
import { isSelecting, type Piece, type RepairSpace } from './space';
import { Writer } from './writer';

/** Above and below any level that a weak constraint will have. */
const COST_LEVEL = 2_000_000_000;
export const WISH_LEVEL = -2_000_000_000;

/** A longer list of matches is written once, however many rows refer to it. */
const SHORT_LIST = 4;

/** Without `optimal`, costs and weak constraints are left out. */
export function writePieces(space: RepairSpace, pieces: Iterable<Piece>, optimal = true): Writer {
  const writer = new Writer(space);
  for (const piece of pieces) {
    if (optimal && cheapestAreMinimal(space, piece)) writeByGuessing(writer, piece);
    else if (piece.circuits.length > 0) writeBySaturation(writer, piece);
    else writeDirectly(writer, piece);
    requireCalls(writer, piece);
    for (const { atom, penalty } of piece.selectors) {
      if (!penalty) writer.rule([], [writer.holds(atom)]);
      else if (optimal) writer.penalize(writer.holds(atom), penalty.weight, penalty.level);
    }
    if (space.costed && optimal) {
      for (const row of piece.rows) writer.penalize(writer.changed(row), space.costOf(row), COST_LEVEL);
    }
    if (piece.residue) {
      writer.verbatim(piece.residue.text);
      for (const { atom, fact } of piece.residue.inputs) writer.rule([fact], [writer.holds(atom)]);
    }
  }
  return writer;
}

/** So it is if no change is free and nothing else chooses. The solver is then spared that proof. */
function cheapestAreMinimal(space: RepairSpace, piece: Piece): boolean {
  const choosesOtherwise = isSelecting(piece) || piece.clauses.some(({ others }) => others?.length);
  return space.costed && !choosesOtherwise && piece.rows.every((row) => space.costOf(row) > 0);
}

/** Answer sets are minimal, so a positive program of the constraints gives the minimal changes. */
function writeDirectly(writer: Writer, piece: Piece): void {
  const allChanged = new Map<readonly number[], string[]>();
  for (const { absent, present, others = [] } of piece.clauses) {
    if (!allChanged.has(present)) {
      const changes = changesOf(writer, present, true);
      allChanged.set(present, changes.length > SHORT_LIST ? [writer.any([changes])] : changes);
    }
    writer.rule(
      [
        ...changesOf(writer, absent, true),
        ...changesOf(writer, present, false),
        ...changesOf(writer, others, false),
      ],
      [...changesOf(writer, absent, false), ...allChanged.get(present)!],
    );
  }
  const write = writer.space.hasOnlyDenials(piece) ? writeGroupByBlocking : writeGroupAsTree;
  for (const group of piece.groups) write(writer, group);
}

function changesOf(writer: Writer, rows: readonly number[], stored: boolean): string[] {
  return rows.filter((row) => writer.space.isStored(row) === stored).map((row) => writer.changed(row));
}

/** A row goes because another class is present. This is exact only where no deletion calls for another. */
function writeGroupByBlocking(writer: Writer, { classes }: Group): void {
  const chosen = classes.map((members) => writer.any(members.map((row) => [writer.holds(row)])));
  const some = writer.any(chosen.map((atom) => [atom]));
  classes.forEach((members, index) => {
    for (const row of members) writer.rule([writer.changed(row)], [some, `not ${chosen[index]}`]);
  });
  writer.rule([], [`2{${chosen.join(';')}}`]);
}

/** Of any two halves of the classes, one is wholly absent. This is linear, where all pairs of rows are not. */
function writeGroupAsTree(writer: Writer, { classes }: Group): void {
  interface Half {
    readonly deletions: readonly string[];
    readonly insertions: readonly string[];
  }
  const all = (atoms: readonly string[]): readonly string[] => {
    if (atoms.length <= 1) return atoms;
    const whole = writer.any([atoms]);
    for (const atom of atoms) writer.rule([atom], [whole]);
    return [whole];
  };
  const some = (atoms: readonly string[]): readonly string[] =>
    atoms.length <= 1 ? atoms : [writer.any(atoms.map((atom) => [atom]))];
  const summary = ({ deletions, insertions }: Half): Half => ({
    deletions: all(deletions),
    insertions: some(insertions),
  });
  const write = (start: number, end: number): Half => {
    if (end - start === 1) {
      const members = classes[start]!;
      return { deletions: changesOf(writer, members, true), insertions: changesOf(writer, members, false) };
    }
    const middle = (start + end) >> 1;
    const left = summary(write(start, middle));
    const right = summary(write(middle, end));
    const deletions = [...left.deletions, ...right.deletions];
    const insertions = [...left.insertions, ...right.insertions];
    if (deletions.length === 2) writer.rule(deletions);
    if (insertions.length === 2) writer.rule([], insertions);
    if (left.deletions.length > 0 && right.insertions.length > 0)
      writer.rule(left.deletions, right.insertions);
    if (right.deletions.length > 0 && left.insertions.length > 0)
      writer.rule(right.deletions, left.insertions);
    return { deletions, insertions };
  };
  write(0, classes.length);
}
