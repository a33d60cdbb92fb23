// Answers one query on a database file.
import type { Query, SqlQuery } from '../../syntax/tree';
import { answersWithRanges } from '../aggregates/answers';
import { listedAnswers } from '../listed-answers';
import type { Answers, QueryResult } from '../results';
import type { LocalSession } from '../tables/local-session';
import { nearestToTables } from '../tables/postgres-session';
import type { Session } from '../tables/session';
import { Evaluation, NoBounds } from './evaluation';
import { type Goal, goalOf } from './goal';
import { answersByRewriting } from './key-rewriting';
import { NoRepair } from './no-repair';
import { needsLocalTables, type Plan, planFor } from './plan';
import { keptAnswers } from './table-answers';

export async function answerQuery(
  local: LocalSession,
  query: Query | SqlQuery,
  approximate: boolean,
): Promise<QueryResult> {
  const { program, run } = local;
  const goal = await goalOf(program, query);
  const aggregated = goal.columns.flatMap((column) => (column.kind === 'aggregate' ? [column.rows] : []));
  const plan = planFor(program, goal.book, [goal.atom, ...aggregated]);
  const result = (details: Pick<QueryResult, 'status'> & Partial<QueryResult>): QueryResult => ({
    columns: goal.columns.map(({ name }) => name),
    answers: listedAnswers([]),
    notes: [...run.notes],
    statistics: run.statistics,
    ...details,
  });
  try {
    const work = (session: Session): Promise<Found> => find(session, plan, goal, approximate);
    const { answers, exact } = await (needsLocalTables(plan)
      ? work(local)
      : nearestToTables(local, plan.tables, work));
    return result(
      exact ? { status: 'exact', answers } : { status: 'partial', answers, timedOut: run.timedOut },
    );
  } catch (error) {
    if (error instanceof NoRepair)
      return result({ status: 'inconsistent', inconsistency: error.inconsistency });
    if (error instanceof NoBounds) {
      run.notes.add(
        'Without the solver there are no bounds on rules that assign an aggregate or build terms.',
      );
      return result({ status: 'partial', unbounded: true });
    }
    if (run.timedOut) return result({ status: 'partial', timedOut: true, unbounded: true });
    throw error;
  }
}

interface Found {
  readonly answers: Answers;
  readonly exact: boolean;
}

async function find(session: Session, plan: Plan, goal: Goal, approximate: boolean): Promise<Found> {
  const { run, tuning } = session;
  const hasAggregates = goal.columns.some(({ kind }) => kind === 'aggregate');
  const rewritten =
    tuning.keyRewriting && !hasAggregates && (await answersByRewriting(session, plan, goal.atom));
  if (rewritten)
    return { answers: await run.stage('answers', () => keptAnswers(session, rewritten)), exact: true };

  const evaluation = await Evaluation.open(session, plan, { approximate });
  if (hasAggregates) {
    const answers = await answersWithRanges(evaluation, goal);
    return { answers, exact: evaluation.exact };
  }
  const relation = await evaluation.answers(goal.atom, true);
  return {
    answers: await run.stage('answers', () => keptAnswers(session, relation)),
    exact: evaluation.exact,
  };
}
