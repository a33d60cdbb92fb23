// SELECT, the set operations and WITH.
import type { CommonTableExpr, Node, SelectStmt } from 'libpg-query';
import { atom, comparison, integer, positive } from '../../syntax/build';
import type { Term, Variable } from '../../syntax/tree';
import { variableNames } from '../../syntax/walk';
import { ALWAYS, FALSE, NULL, type Alternatives, type Body } from './builder';
import { when } from './conditions';
import { assigning, valueOf } from './expressions';
import { fromClause, renamed, variablesOfShape } from './from';
import {
  assuming,
  findTable,
  named,
  within,
  type Column,
  type CommonTable,
  type Joined,
  type Rows,
  type Scope,
} from './scope';
import { namesOf, targetOf, type SqlText } from './sql-text';

/** A SELECT up to its WHERE. */
export interface Filtered {
  readonly from: Joined;
  readonly bodies: Alternatives;
  /** Has the FROM clause in sight. */
  readonly scope: Scope;
}

export interface Output {
  readonly name: string;
  readonly term: Term;
}

const REFUSED_CLAUSES: readonly [keyof SelectStmt, string, string?][] = [
  ['intoClause', 'INTO'],
  ['valuesLists', 'VALUES'],
  ['havingClause', 'HAVING'],
  ['windowClause', 'WINDOW'],
  ['sortClause', 'ORDER BY', 'Answers are sets, and always come in a fixed order.'],
  ['limitCount', 'LIMIT'],
  ['limitOffset', 'OFFSET'],
  ['lockingClause', 'FOR UPDATE or FOR SHARE'],
];

function refuseClauses(statement: SelectStmt, text: SqlText): void {
  for (const [key, name, advice] of REFUSED_CLAUSES)
    if (statement[key]) throw text.refuse(name, statement[key], advice);
  if (statement.distinctClause?.some((item) => Object.keys(item).length > 0))
    throw text.refuse('DISTINCT ON', statement.distinctClause);
}

/** Checks the statement's clauses, and brings the tables of its WITH into sight. */
export function enter(statement: SelectStmt, outer: Scope): Scope {
  refuseClauses(statement, outer.builder.text);
  return (statement.withClause?.ctes ?? []).reduce((scope, node) => {
    const common = (node as { CommonTableExpr: CommonTableExpr }).CommonTableExpr;
    return withTable(scope, common, commonTable(common, Boolean(statement.withClause!.recursive), scope));
  }, outer);
}

function withTable(scope: Scope, { ctename }: CommonTableExpr, table: CommonTable): Scope {
  return { ...scope, commonTables: new Map(scope.commonTables).set(ctename!, table) };
}

function commonTable(common: CommonTableExpr, mayRecur: boolean, scope: Scope): CommonTable {
  const { builder } = scope;
  const statement = builder.text.selectOf(common.ctequery!);
  if (common.search_clause ?? common.cycle_clause) throw builder.text.refuse('SEARCH or CYCLE', common);
  const mention = `"relname":${JSON.stringify(common.ctename)}`;
  if (mayRecur && JSON.stringify(statement).includes(mention))
    return recursiveTable(common, statement, mention, scope);
  const rows = selectRows(statement, scope);
  const defined = builder.define(common.ctename!, rows.bodies, scope.context, variablesOfShape(rows));
  return {
    atom: defined,
    columns: renamed(rows.columns, common.aliascolnames, builder, common),
    identity: rows.identity,
  };
}

function recursiveTable(
  common: CommonTableExpr,
  statement: SelectStmt,
  mention: string,
  outer: Scope,
): CommonTable {
  const { builder } = outer;
  if (outer.levels.length > 0) throw builder.text.refuse('WITH RECURSIVE inside a condition', common);
  if (
    statement.op !== 'SETOP_UNION' ||
    JSON.stringify([statement.larg, statement.withClause]).includes(mention)
  ) {
    throw builder.text.error(
      'syntax',
      `${common.ctename} must be a SELECT that does not read it, UNION one that does.`,
      common,
    );
  }
  const scope = { ...enter(statement, outer), counting: false };
  const start = selectRows(statement.larg!, scope);
  const columns = renamed(start.columns, common.aliascolnames, builder, common);
  const identity = columns.map(({ variable }) => variable);
  const table = {
    atom: builder.add(atom(builder.predicate(common.ctename!), identity), start.bodies, []),
    columns,
    identity,
  };
  const step = selectRows(statement.rarg!, withTable(scope, common, table));
  builder.add(table.atom, extended(step.bodies, sameRow(start, step, statement, scope)), []);
  return { ...table, uncountable: statement.all };
}

export function filter(statement: SelectStmt, outer: Scope): Filtered {
  const from = fromClause(statement.fromClause ?? [], outer);
  const scope = within(outer, from);
  const condition = statement.whereClause ? when(statement.whereClause, true, scope) : ALWAYS;
  return {
    from,
    scope,
    bodies: (condition.length > 0 ? condition : [[FALSE]]).map((test) => [...from.body, ...test]),
  };
}

/** The columns that one item of the select list gives. */
export function outputsOf(target: Node, position: number, { from, scope }: Filtered): Output[] {
  const { name, val } = targetOf(target);
  const reference = 'ColumnRef' in val ? val.ColumnRef : undefined;
  if (reference && 'A_Star' in reference.fields!.at(-1)!) {
    const table = namesOf(reference.fields).at(-1);
    const { columns } = table === undefined ? from : findTable(table, reference, scope);
    return columns.map((column) => ({ name: column.name, term: column.variable }));
  }
  const term = valueOf(val, scope);
  const source = scope.levels.flatMap(({ columns, tables }) => [
    ...columns,
    ...tables.flatMap((table) => table.columns),
  ]);
  return [
    { name: name ?? source.find(({ variable }) => variable === term)?.name ?? `column${position + 1}`, term },
  ];
}

/** Gives each output a new variable. */
export function project(
  { bodies, scope }: Filtered,
  outputs: readonly Output[],
): { columns: Column[]; bodies: Alternatives } {
  const { builder, context } = scope;
  const columns = outputs.map(({ name }) => ({ name, variable: builder.variable(name) }));
  let assignments = ALWAYS;
  outputs.forEach(({ term }, index) => {
    const { variable } = columns[index]!;
    const cases = assigning(variable, term);
    const next =
      cases.length * assignments.length * bodies.length > 8 && cases.length > 1
        ? [[positive(builder.define('value', cases, context, [variable]))]]
        : cases;
    assignments = assignments.flatMap((earlier) => extended(next, earlier));
  });
  return { columns, bodies: bodies.flatMap((body) => assignments.map((assigned) => [...body, ...assigned])) };
}

const extended = (bodies: Alternatives, more: Body): Alternatives => bodies.map((body) => [...body, ...more]);
const columnVariables = ({ columns }: Pick<Rows, 'columns'>): Variable[] =>
  columns.map(({ variable }) => variable);

/** Set operations take two nulls for equal, as `=` in a rule does. */
function sameRow(left: Rows, right: Rows, statement: SelectStmt, { builder }: Scope): Body {
  if (left.columns.length !== right.columns.length) {
    const message = `The two sides of ${statement.op!.replace('SETOP_', '')} have ${left.columns.length} and ${right.columns.length} columns.`;
    throw builder.text.error('arity-mismatch', message, statement.rarg);
  }
  return columnVariables(left).map((variable, index) =>
    comparison(variable, '=', right.columns[index]!.variable),
  );
}

function setOperation(statement: SelectStmt, outer: Scope): Rows {
  const { builder, context } = outer;
  if (statement.all && statement.op !== 'SETOP_UNION')
    throw builder.text.refuse(`${statement.op!.replace('SETOP_', '')} ALL`, statement.rarg);
  const scope = { ...outer, counting: outer.counting && Boolean(statement.all) };
  const [left, right] = [selectRows(statement.larg!, scope), selectRows(statement.rarg!, scope)];
  const matching = extended(right.bodies, sameRow(left, right, statement, scope));
  const distinct = { columns: left.columns, identity: columnVariables(left) };
  if (statement.op === 'SETOP_UNION') {
    if (!scope.counting) return { ...distinct, bodies: [...left.bodies, ...matching] };
    const side = builder.variable('Side');
    const [first, second] = [left, right].map((rows) =>
      rows.identity.map(({ name }) => builder.variable(name)),
    ) as [Variable[], Variable[]];
    const marked = (
      number: number,
      own: readonly Variable[],
      values: readonly Term[],
      others: readonly Variable[],
    ): Body => [
      comparison(side, '=', integer(number)),
      ...own.map((variable, index) => comparison(variable, '=', values[index]!)),
      ...others.map((variable) => comparison(variable, '=', NULL)),
    ];
    const bodies = [
      ...extended(left.bodies, marked(0, first, left.identity, second)),
      ...extended(matching, marked(1, second, right.identity, first)),
    ];
    return { columns: left.columns, identity: [side, ...first, ...second], bodies };
  }
  const [only, other] = left.bodies;
  const body =
    only && !other ? only : [positive(builder.define('left', left.bodies, context, distinct.identity))];
  if (statement.op === 'SETOP_INTERSECT')
    return { ...distinct, bodies: matching.map((match) => [...body, ...match]) };
  return { ...distinct, bodies: [[...body, ...builder.not(matching, assuming(scope, body).context)]] };
}

export function selectRows(statement: SelectStmt, outer: Scope): Rows {
  const scope = enter(statement, outer);
  if (statement.op !== 'SETOP_NONE') return setOperation(statement, scope);
  const distinct = statement.distinctClause ?? statement.groupClause;
  const filtered = filter(statement, { ...scope, counting: scope.counting && !distinct });
  const outputs = (statement.targetList ?? []).flatMap((target, position) =>
    outputsOf(target, position, filtered),
  );
  const groups = statement.groupClause && groupsOf(statement, filtered);
  if (groups)
    statement.targetList?.forEach((target, position) => checkGrouped(target, position, groups, filtered));
  const { columns, bodies } = project(filtered, outputs);
  const identity = statement.distinctClause
    ? columnVariables({ columns })
    : (groups ?? filtered.from.identity);
  return { columns, bodies, identity };
}

/** The variables of the columns after GROUP BY, each named as in FROM, or by its name or place in the select list. */
export function groupsOf({ groupClause = [], targetList = [] }: SelectStmt, filtered: Filtered): Variable[] {
  const { scope, from } = filtered;
  const targets = targetList.map(targetOf);
  const groups = groupClause.map((item) => {
    const names = 'ColumnRef' in item ? namesOf(item.ColumnRef.fields) : [];
    const isAlias = names.length === 1 && named(from.columns, names[0]!).length === 0;
    const target =
      'A_Const' in item
        ? targets[(item.A_Const.ival?.ival ?? 0) - 1]
        : targets.find(({ name }) => isAlias && name === names[0]);
    const term = valueOf(target?.val ?? item, scope);
    if (term.kind !== 'variable' || !variableNames(from.body).includes(term.name))
      throw scope.builder.text.refuse('GROUP BY anything but a column', item);
    return term;
  });
  return [...new Set(groups)];
}

export function checkGrouped(
  target: Node,
  position: number,
  groups: readonly Variable[],
  filtered: Filtered,
): void {
  const own = variableNames(filtered.from.body);
  const used = variableNames(outputsOf(target, position, filtered).map(({ term }) => term));
  if (used.every((name) => !own.includes(name) || groups.some((group) => group.name === name))) return;
  throw filtered.scope.builder.text.error(
    'syntax',
    'This column must stand in GROUP BY, or in an aggregate.',
    target,
  );
}
