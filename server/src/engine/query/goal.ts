// A query, in either language, as a predicate with rules.
import type { Program } from '../../analysis/program';
import { queryAsRule, queryColumns } from '../../analysis/queries';
import type { SqlColumn } from '../../programs/sql/translation';
import type { Atom, Query, SqlQuery } from '../../syntax/tree';
import { RuleBook } from '../grounding/rule-book';

export interface Goal {
  /** With the program's rules too. */
  readonly book: RuleBook;
  /** Its rows are the answers or, with aggregates, their groups. */
  readonly atom: Atom;
  readonly columns: readonly SqlColumn[];
}

export async function goalOf(program: Program, query: Query | SqlQuery): Promise<Goal> {
  if (query.kind === 'query') {
    const rule = queryAsRule(program, query, '$goal');
    const columns = queryColumns(program, query).map((name, position) => ({
      kind: 'value' as const,
      name,
      position,
    }));
    return {
      book: new RuleBook([...program.rules, rule]),
      atom: { ...rule.head[0]!, span: query.span },
      columns,
    };
  }
  const { translateSql } = await import('../../programs/sql/translate');
  const { rules, goal, columns } = await translateSql(program, query);
  const placed = rules.map((rule) => ({ ...rule, span: query.span }));
  const book = new RuleBook([...program.rules, ...placed]);
  const values = columns.flatMap((column) => (column.kind === 'value' ? [goal.args[column.position]!] : []));
  if (values.length < columns.length) return { book, atom: { ...goal, span: query.span }, columns };
  const atom = book.define(
    values,
    [{ kind: 'literal', negated: false, atom: goal, span: query.span }],
    query.span,
  );
  return { book, atom, columns: columns.map(({ name }, position) => ({ kind: 'value', name, position })) };
}
