// The repairs of a piece, listed. They are called outcomes here, to tell them from repairs of the whole.
import type { Group } from '../conflicts/conflicts';
import { append } from '../grouping';
import type { Run } from '../run';
import { inParallel, joinedPrograms, labelsOf } from './solver-calls';
import { writePieces } from './encode';
import { complement, contains, EMPTY, type OutcomeSet, only } from './outcome-set';
import { isSelecting, type Piece, type RepairSpace } from './space';

export interface Outcomes {
  readonly count: number;
  /** For each of the piece's rows, the outcomes in which it is present. */
  readonly present: readonly OutcomeSet[];
}

/** The outcomes of a block: each repair keeps one of these classes. */
export function keptClasses(space: RepairSpace, { classes }: Group): Group['classes'] {
  if (!space.costed) return classes;
  const savings = classes.map((members) => members.reduce((sum, row) => sum + space.costOf(row), 0));
  const most = savings.reduce((left, right) => Math.max(left, right));
  return classes.filter((_, index) => savings[index] === most);
}

/** Those of a piece that is one group of stored rows, or has no constraint. Undefined for any other. */
export function blockOutcomes(space: RepairSpace, piece: Piece): Outcomes | undefined {
  const { rows, groups, clauses, circuits } = piece;
  if (groups.length > 1 || clauses.length > 0 || circuits.length > 0 || isSelecting(piece)) return undefined;
  if (groups.length === 0) return { count: 1, present: [space.isStored(rows[0]!) ? only(0) : EMPTY] };
  if (!rows.every((row) => space.isStored(row))) return undefined;
  const classes = keptClasses(space, groups[0]!);
  const present = rows.map(() => EMPTY);
  classes.forEach((members, outcome) => {
    for (const row of members) present[space.placeOf(row)] = only(outcome);
  });
  return { count: classes.length, present };
}

export function changedIn(
  space: RepairSpace,
  { rows }: Piece,
  { present }: Outcomes,
  outcome: number,
): number[] {
  return rows.filter((row, place) => contains(present[place]!, outcome) !== space.isStored(row));
}

/** Its models show the places of the rows that change. */
export function listingProgram(space: RepairSpace, piece: Piece): string {
  const writer = writePieces(space, [piece]);
  piece.rows.forEach((row, place) => writer.show(place, writer.changed(row)));
  return writer.text();
}

/** At most `limit` outcomes for each piece, with one call to the solver for each shape. */
export async function listOutcomes(
  run: Run,
  space: RepairSpace,
  pieces: readonly Piece[],
  limit: number,
): Promise<Map<Piece, Outcomes>> {
  const byShape = new Map<string, Piece[]>();
  for (const piece of pieces) {
    const kinds = piece.rows.map((row) => Number(space.isStored(row))).join('');
    append(byShape, `%${kinds}\n${listingProgram(space, piece)}`, piece);
  }
  run.count('shapes', byShape.size);
  const listed = new Map<Piece, Outcomes>();
  await inParallel([...byShape], async ([shape, alike]) => {
    const { rows, residue } = alike[0]!;
    const models = await run.solve({
      program: joinedPrograms([shape]),
      mode: 'models',
      limit,
      project: Boolean(residue),
    });
    const changes = rows.map((): number[] => []);
    models.forEach((model, outcome) =>
      labelsOf(model, 1)[0]!.forEach((place) => changes[place]!.push(outcome)),
    );
    const present = changes.map((ids, place) => {
      const changed = { ids, inverted: false };
      return space.isStored(rows[place]!) ? complement(changed) : changed;
    });
    const outcomes = { count: models.length, present };
    for (const piece of alike) listed.set(piece, outcomes);
  });
  return listed;
}
