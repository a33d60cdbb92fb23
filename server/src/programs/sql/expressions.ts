// Values: columns, constants and arithmetic. Each is null exactly when something in it is.
import type { A_Const, A_Expr, Node, TypeCast } from 'libpg-query';
import { isNull, isSimpleTerm } from '../../analysis/implications';
import { numeral, termOfValue } from '../../analysis/value';
import { comparison, string, variable } from '../../syntax/build';
import type { Term, Variable } from '../../syntax/tree';
import { termsOf, variableNames } from '../../syntax/walk';
import { ALWAYS, NEVER, NULL, type Alternatives } from './builder';
import { findColumn, type Scope } from './scope';
import { namesOf, type SqlText } from './sql-text';

export const AGGREGATES = ['count', 'sum', 'min', 'max'] as const;

const CONSTRUCTS: Readonly<Record<string, string>> = {
  A_ArrayExpr: 'ARRAY',
  A_Indirection: 'A subscript or a field',
  BoolExpr: 'A condition as a value',
  BooleanTest: 'IS TRUE, IS FALSE or IS UNKNOWN',
  CaseExpr: 'CASE',
  CoalesceExpr: 'COALESCE',
  CollateClause: 'COLLATE',
  GroupingFunc: 'GROUPING',
  GroupingSet: 'ROLLUP, CUBE or GROUPING SETS',
  MinMaxExpr: 'GREATEST or LEAST',
  NullTest: 'A condition as a value',
  ParamRef: 'A parameter',
  RangeFunction: 'A function in FROM',
  RangeTableSample: 'TABLESAMPLE',
  RowExpr: 'A row as a value',
  SubLink: 'A subquery as a value',
  TypeCast: 'CAST',
  AEXPR_ILIKE: 'ILIKE',
  AEXPR_SIMILAR: 'SIMILAR TO',
  AEXPR_NULLIF: 'NULLIF',
  AEXPR_OP_ANY: 'ANY over an array',
  AEXPR_OP_ALL: 'ALL over an array',
  AEXPR_BETWEEN_SYM: 'BETWEEN SYMMETRIC',
  AEXPR_NOT_BETWEEN_SYM: 'BETWEEN SYMMETRIC',
};

function constructOf(node: Node): string {
  if ('FuncCall' in node) {
    const name = namesOf(node.FuncCall.funcname).at(-1)!;
    if (node.FuncCall.over) return 'A window function';
    const isAggregate = AGGREGATES.some((known) => known === name);
    return isAggregate
      ? `${name.toUpperCase()} anywhere but as a whole column of the outermost SELECT`
      : `The function ${name.toUpperCase()}`;
  }
  if ('SQLValueFunction' in node) return node.SQLValueFunction.op!.replace('SVFOP_', '');
  if ('A_Expr' in node) {
    const operator = namesOf(node.A_Expr.name).join('.');
    const isOther = node.A_Expr.kind === 'AEXPR_OP' && !/^[<>=]+$/.test(operator);
    return CONSTRUCTS[node.A_Expr.kind!] ?? (isOther ? `The operator ${operator}` : 'A condition as a value');
  }
  const kind = Object.keys(node)[0]!;
  return (
    CONSTRUCTS[kind] ??
    kind
      .replace(/Expr$/, '')
      .replace(/(?<=[a-z])[A-Z]/g, '_$&')
      .toUpperCase()
  );
}

export function refuseNode(node: Node, text: SqlText): Error {
  return text.refuse(constructOf(node), node);
}

function constantOf(constant: A_Const, text: SqlText): Term {
  if (constant.isnull) return NULL;
  if (constant.sval) return string(constant.sval.sval ?? '');
  if (constant.boolval) {
    throw text.refuse(
      'TRUE or FALSE as a value',
      constant,
      "Write it as the data does, such as 'true' or 1.",
    );
  }
  const digits = constant.ival ? String(constant.ival.ival ?? 0) : (constant.fval?.fval ?? '');
  if (!/^-?\d*\.?\d*$/.test(digits) || digits === '')
    throw text.refuse('This form of number', constant, 'Write out its digits.');
  return termOfValue(numeral(digits.replace(/^(-?)\./, '$10.').replace(/\.$/, '')));
}

/** `DATE '2024-01-31'`, which is that text. */
function dateOf({ arg, typeName }: TypeCast): string | undefined {
  const written = arg && 'A_Const' in arg ? arg.A_Const.sval?.sval : undefined;
  return namesOf(typeName?.names).at(-1) === 'date' && /^\d{4}-\d\d-\d\d$/.test(written ?? '')
    ? written
    : undefined;
}

function arithmeticOf(node: A_Expr, scope: Scope): Term | undefined {
  const operator = namesOf(node.name).join('.');
  if (
    node.kind !== 'AEXPR_OP' ||
    (operator !== '+' && operator !== '-' && operator !== '*') ||
    (!node.lexpr && operator === '*')
  )
    return undefined;
  const span = scope.builder.text.spanOf(node);
  const [left, right] = [node.lexpr && valueOf(node.lexpr, scope), valueOf(node.rexpr!, scope)];
  if (left?.kind === 'string' || right.kind === 'string')
    throw scope.builder.text.refuse('Arithmetic on text', node);
  if (isNull(right) || (left && isNull(left))) return NULL;
  if (left) return { kind: 'arithmetic', operator, left, right, span };
  return operator === '-' ? { kind: 'minus', operand: right, span } : right;
}

export function valueOf(node: Node, scope: Scope): Term {
  const { text } = scope.builder;
  if ('ColumnRef' in node) return findColumn(node.ColumnRef, scope).variable;
  if ('A_Const' in node) return constantOf(node.A_Const, text);
  const date = 'TypeCast' in node ? dateOf(node.TypeCast) : undefined;
  const term = date ? string(date) : 'A_Expr' in node ? arithmeticOf(node.A_Expr, scope) : undefined;
  if (!term) throw refuseNode(node, text);
  return term;
}

export function whenNull(terms: readonly Term[]): Alternatives {
  if (termsOf(terms).some(isNull)) return ALWAYS;
  return variableNames(terms).map((name) => [comparison(variable(name), '=', NULL)]);
}

export function whenKnown(terms: readonly Term[]): Alternatives {
  if (termsOf(terms).some(isNull)) return NEVER;
  return [variableNames(terms).map((name) => comparison(variable(name), '!=', NULL))];
}

/** Gives the variable the term's value. Arithmetic in a rule has no value on null, so that case stands apart. */
export function assigning(target: Variable, term: Term): Alternatives {
  const assign = comparison(target, '=', term);
  if (isSimpleTerm(term)) return [[assign]];
  return [
    ...whenKnown([term]).map((known) => [...known, assign]),
    ...whenNull([term]).map((unknown) => [...unknown, comparison(target, '=', NULL)]),
  ];
}
