// Values, comparisons and arithmetic as typed SQL.
import { isNumeral, type Value } from '../../analysis/value';
import { DECIMAL_DIGITS, isNumeric, quoteText, sqlTypeName, typeOfValues } from '../../data/sql';
import type { SqlType } from '../../data/tables';
import { UserError } from '../../syntax/diagnostic';
import type { Span } from '../../syntax/source';
import type { ArithmeticOperator, ComparisonOperator } from '../../syntax/tree';
import type { Dialect } from './store';

export interface ColumnType extends SqlType {
  /** The table's column that text comes from, for messages. */
  readonly origin?: { readonly table: string; readonly column: number };
}

export interface Typed {
  readonly sql: string;
  readonly type: ColumnType;
  /** A constant number as it was written, which is how it meets text. */
  readonly written?: string;
}

/** The type of a column that has no row yet. */
export const NO_VALUES: ColumnType = { kind: 'null', scale: 0, nullable: false };

/** Text where a number is needed. The engine adds the column's name and its first cell that is no number. */
export class TypeClash extends UserError {
  constructor(
    readonly use: string,
    readonly origin: ColumnType['origin'],
    span: Span,
  ) {
    super('type-mismatch', `Text cannot be ${use}.`, span);
  }
}

export function constant(value: Value, written?: string): Typed {
  const type = typeOfValues([value]);
  const text = isNumeral(value) ? value.digits : value;
  return { sql: `CAST(${text === null ? 'NULL' : quoteText(text)} AS ${sqlTypeName(type)})`, type, written };
}

/** The type that holds the values of both. */
export function unionType(left: ColumnType, right: ColumnType): ColumnType {
  const nullable = left.nullable || right.nullable;
  if (left.kind === 'null') return { ...right, nullable };
  if (right.kind === 'null') return { ...left, nullable };
  if (isNumeric(left) && isNumeric(right)) {
    if (left.kind === 'integer' && right.kind === 'integer') return { ...left, nullable };
    const padded = left.scale === right.scale && Boolean(left.padded && right.padded);
    return { kind: 'decimal', scale: Math.max(left.scale, right.scale), padded, nullable };
  }
  const origin = [left, right].find((type) => !isNumeric(type) && type.origin)?.origin;
  return {
    kind: left.kind === 'text' && right.kind === 'text' ? 'text' : 'mixed',
    scale: 0,
    nullable,
    origin,
  };
}

export function sameType(left: SqlType, right: SqlType): boolean {
  const traits = (type: SqlType): string => [type.kind, type.scale, !type.padded, type.nullable].join();
  return traits(left) === traits(right);
}

/** The value as it is shown. */
export function shownText({ sql, type }: Typed): string {
  if (!isNumeric(type)) return sql;
  const text = `CAST(${sql} AS TEXT)`;
  return type.scale > 0 && !type.padded ? `rtrim(rtrim(${text}, '0'), '.')` : text;
}

/** `target` must hold the value: it is its own type, a union with it, or text. */
export function cast(value: Typed, target: SqlType): string {
  const { sql, type, written } = value;
  if (type.kind === 'null') return `CAST(NULL AS ${sqlTypeName(target)})`;
  if (sqlTypeName(type) === sqlTypeName(target)) return sql;
  if (isNumeric(target)) return `CAST(${sql} AS ${sqlTypeName(target)})`;
  if (target.kind === 'mixed') return shownText({ sql, type: { ...type, padded: false } });
  return written === undefined ? shownText(value) : quoteText(written);
}

function alike(left: Typed, right: Typed): [string, string] {
  const text = [left.type, right.type].find((type) => !isNumeric(type));
  const common = text ?? unionType(left.type, right.type);
  return [cast(left, common), cast(right, common)];
}

/** Null equals null, and a number meets text as text. */
export function equal(dialect: Dialect, left: Typed, right: Typed): string {
  if (left.type.kind === 'null') return `${right.sql} IS NULL`;
  if (right.type.kind === 'null') return `${left.sql} IS NULL`;
  const [first, second] = alike(left, right);
  return left.type.nullable && right.type.nullable ? dialect.same(first, second) : `${first} = ${second}`;
}

/** The condition may be null where the comparison is false. */
export function compare(
  dialect: Dialect,
  left: Typed,
  operator: ComparisonOperator,
  right: Typed,
  span: Span,
): string {
  if (operator === '=') return equal(dialect, left, right);
  if (operator === '!=') return untrue(equal(dialect, left, right));
  if (left.type.kind === 'null' || right.type.kind === 'null') return 'FALSE';
  if (isNumeric(left.type) !== isNumeric(right.type)) {
    const text = isNumeric(left.type) ? right : left;
    throw new TypeClash(`compared with a number by ${operator}`, text.type.origin, span);
  }
  const [first, second] = alike(left, right);
  return `${isNumeric(left.type) ? first : dialect.binary(first)} ${operator} ${second}`;
}

export function untrue(condition: string): string {
  return `(${condition}) IS NOT TRUE`;
}

/** Null where an operand is null or the divisor is zero. */
export function calculate(
  dialect: Dialect,
  left: Typed,
  operator: ArithmeticOperator,
  right: Typed,
  span: Span,
): Typed {
  if (left.type.kind === 'null' || right.type.kind === 'null') return constant(null);
  const text = [left, right].find((operand) => !isNumeric(operand.type));
  if (text) throw new TypeClash('used in arithmetic', text.type.origin, span);
  const type = unionType(left.type, right.type);
  if (operator === '/' || operator === '\\') {
    if (type.kind !== 'integer') {
      throw new UserError('type-mismatch', 'Only integers can be divided exactly. Multiply instead.', span);
    }
    const sql = `(${left.sql} ${operator === '/' ? dialect.integerDivision : '%'} NULLIF(${right.sql}, 0))`;
    return { sql, type: { ...type, nullable: true } };
  }
  const sql = `(${left.sql} ${operator} ${right.sql})`;
  if (type.kind === 'integer') return { sql, type };
  const scale = operator === '*' ? left.type.scale + right.type.scale : type.scale;
  if (scale >= DECIMAL_DIGITS) {
    throw new UserError('integer-overflow', `This product needs more than ${DECIMAL_DIGITS} digits.`, span);
  }
  const result: ColumnType = { kind: 'decimal', scale, nullable: type.nullable };
  return { sql: `CAST(${sql} AS ${sqlTypeName(result)})`, type: result };
}
