import { cellOfValue, columnNames, typeOfValues } from '../../data/sql';
import type { Atom } from '../../syntax/tree';
import { NO, YES } from '../decide/verdicts';
import { joinedPrograms } from '../pieces/solver-calls';
import { writePieces } from '../pieces/encode';
import type { RepairSpace } from '../pieces/space';
import type { GoalResidue } from '../residue/residue';
import { declaredColumns } from '../sql/relation';
import type { Session } from '../tables/session';
import type { AnswerRelation } from './answer-relation';
import { NoRepair } from './no-repair';

/** The answers of a goal whose rules the solver grounds, from one program with all the pieces that they read. */
export async function hardAnswers(
  { run, local }: Session,
  space: RepairSpace,
  residue: GoalResidue,
  goal: Atom,
): Promise<AnswerRelation> {
  const arity = goal.args.length;
  const program = `${joinedPrograms([writePieces(space, [space.residuePiece!]).text()])}\n#show ${residue.goalName}/${arity}.`;
  const [[brave], [cautious]] = await Promise.all([
    run.solve({ program, mode: 'brave' }),
    run.solve({ program, mode: 'cautious' }),
  ]);
  if (!brave || !cautious) throw new NoRepair([goal.span]);
  const inAll = new Set(cautious.atoms);
  const rows = brave.atoms.map((shown) => residue.valuesOf(shown));
  const types = columnNames(arity).map((_, column) => typeOfValues(rows.map((row) => row[column]!)));
  const cells = rows.map((row, index) => [
    ...row.map((value, column) => cellOfValue(value, types[column]!)),
    ...[YES, inAll.has(brave.atoms[index]!) ? YES : NO, 0].map(String),
  ]);
  const { from } = await local.tableOf(
    { ...declaredColumns(types), brave: 'INTEGER', cautious: 'INTEGER', atom: 'INTEGER' },
    cells,
  );
  return { from, types };
}
