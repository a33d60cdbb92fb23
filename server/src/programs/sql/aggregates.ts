// An outermost SELECT with COUNT, SUM, MIN or MAX: its groups, and what each aggregate ranges over.
import type { FuncCall, Node, SelectStmt } from 'libpg-query';
import { comparison } from '../../syntax/build';
import type { Atom, Variable } from '../../syntax/tree';
import { ALWAYS, FALSE } from './builder';
import { AGGREGATES, valueOf, whenKnown } from './expressions';
import type { Scope } from './scope';
import { checkGrouped, enter, filter, groupsOf, outputsOf, type Filtered } from './select';
import { namesOf, targetOf } from './sql-text';
import type { AggregateColumn, SqlColumn } from './translation';

type AggregateCall = FuncCall & { readonly function: AggregateColumn['function'] };

function aggregateIn(target: Node): AggregateCall | undefined {
  const { val } = targetOf(target);
  if (!('FuncCall' in val) || val.FuncCall.over) return undefined;
  const known = AGGREGATES.find((name) => name === namesOf(val.FuncCall.funcname).join('.'));
  return known && { ...val.FuncCall, function: known };
}

export function hasAggregates({ targetList = [] }: SelectStmt): boolean {
  return targetList.some(aggregateIn);
}

const countsRepeats = (call: AggregateCall | undefined): boolean =>
  call !== undefined && !call.agg_distinct && (call.function === 'count' || call.function === 'sum');

function contributions(
  call: AggregateCall,
  groups: readonly Variable[],
  { from, bodies, scope }: Filtered,
): Atom {
  const { builder } = scope;
  const name = call.function.toUpperCase();
  if (call.agg_filter) throw builder.text.refuse('FILTER', call.agg_filter);
  if (call.agg_order) throw builder.text.refuse('ORDER BY in an aggregate', call.agg_order);
  const identity = countsRepeats(call)
    ? [...new Set(from.identity)].filter((variable) => !groups.includes(variable))
    : [];
  if (call.agg_star && call.function === 'count')
    return builder.define(call.function, bodies, [], [...groups, ...identity]);
  if (call.args?.length !== 1) throw builder.text.error('syntax', `${name} takes one value.`, call);
  const term = valueOf(call.args[0]!, scope);
  const value = builder.variable('Value');
  const [known = [FALSE]] = whenKnown([term]);
  const counted = bodies.map((body) => [...body, ...known, comparison(value, '=', term)]);
  return builder.define(
    call.function,
    counted,
    [],
    [...groups, value, ...identity.filter((variable) => variable !== term)],
  );
}

export function translateAggregates(
  statement: SelectStmt,
  outer: Scope,
): { goal: Atom; columns: SqlColumn[] } {
  const { builder } = outer;
  const targets = statement.targetList!;
  const filtered = filter(
    statement,
    enter(statement, { ...outer, counting: targets.map(aggregateIn).some(countsRepeats) }),
  );
  const groups = groupsOf(statement, filtered);
  const columns = targets.flatMap((target, position): SqlColumn[] => {
    const call = aggregateIn(target);
    if (call) {
      const name = targetOf(target).name ?? call.function;
      const rows = contributions(call, groups, filtered);
      return [{ name, kind: 'aggregate', function: call.function, rows, span: builder.text.spanOf(call) }];
    }
    checkGrouped(target, position, groups, filtered);
    return outputsOf(target, position, filtered).map(({ name, term }) => {
      if (term.kind !== 'variable')
        throw builder.text.refuse('A constant or arithmetic beside an aggregate', target);
      return { name, kind: 'value', position: groups.indexOf(term) };
    });
  });
  const shown = new Set(columns.flatMap((column) => (column.kind === 'value' ? column.position : [])));
  if (statement.distinctClause && shown.size < groups.length) {
    throw builder.text.refuse('DISTINCT with aggregates whose groups are not all selected', targets);
  }
  return {
    goal: builder.define('groups', groups.length > 0 ? filtered.bodies : ALWAYS, [], groups),
    columns,
  };
}
