// Turns the body of a rule or a constraint into one SELECT.
import { valueOfTerm } from '../../analysis/value';
import { isNumeric } from '../../data/sql';
import { UserError } from '../../syntax/diagnostic';
import type { Builtin, Comparison, Term } from '../../syntax/tree';
import { termsOf } from '../../syntax/walk';
import { calculate, compare, constant, equal, shownText, type Typed, untrue } from './expressions';
import { columnsOf, type Relation } from './relation';
import type { Dialect } from './store';

/** Of the built-ins, only `#like` is left by now. */
export type Test = Comparison | Builtin;

type Joinable = Pick<Relation, 'from' | 'types'>;

const ZERO = constant({ digits: '0' });

function comparedUnequalToNull(test: Test): string[] {
  if (test.kind !== 'comparison' || test.operator !== (test.negated ? '=' : '!=')) return [];
  const sides = [test.left, test.right];
  if (!sides.some((side) => valueOfTerm(side) === null)) return [];
  return sides.flatMap((side) => (side.kind === 'variable' ? [side.name] : []));
}

export class Conjunction {
  /** The alias of each atom, in the order given. */
  readonly aliases: readonly string[];
  private readonly tables: string[] = [];
  private readonly conditions = new Set<string>();
  private readonly bindings = new Map<string, Typed>();
  private readonly neverNull: ReadonlySet<string>;
  private aliasCount = 0;

  constructor(
    private readonly dialect: Dialect,
    atoms: readonly { readonly args: readonly Term[]; readonly relation: Joinable }[],
    tests: readonly Test[] = [],
  ) {
    this.neverNull = new Set(tests.flatMap(comparedUnequalToNull));
    const computed: [Term, Typed][] = [];
    this.aliases = atoms.map(({ args, relation }) => {
      const alias = this.freshAlias();
      this.tables.push(`${this.tables.length > 0 ? 'CROSS JOIN ' : ''}${relation.from} ${alias}`);
      columnsOf(alias, relation.types).forEach((column, index) => {
        const term = args[index]!;
        if (term.kind === 'variable') this.bind(term.name, column);
        else if (term.kind !== 'anonymous') computed.push([term, column]);
      });
      return alias;
    });
    for (const test of this.bindByEquality(tests)) this.where(this.condition(test));
    for (const [term, column] of computed) this.where(equal(dialect, column, this.value(term)));
  }

  where(condition: string): this {
    this.conditions.add(condition);
    return this;
  }

  /** An instance whose arithmetic has no result is dropped. */
  value(term: Term): Typed {
    if (term.kind === 'variable' && this.bindings.has(term.name)) return this.bindings.get(term.name)!;
    if (term.kind === 'arithmetic' || term.kind === 'minus') {
      const { dialect } = this;
      return this.nonNull(
        term.kind === 'minus'
          ? calculate(dialect, ZERO, '-', this.value(term.operand), term.span)
          : calculate(dialect, this.value(term.left), term.operator, this.value(term.right), term.span),
      );
    }
    const value = valueOfTerm(term);
    if (value === undefined) throw new UserError('unsafe-variable', 'Nothing gives this a value.', term.span);
    return constant(value, term.kind === 'number' ? term.text : undefined);
  }

  /** Keeps the instances for which the relation has a row with these arguments. */
  within(args: readonly Term[], relation: Joinable): this {
    const alias = this.freshAlias();
    return this.where(
      `EXISTS (SELECT 1 FROM ${relation.from} ${alias} WHERE ${this.matches(args, relation, alias)})`,
    );
  }

  /** Keeps the instances for which the relation has no row with these arguments. */
  without(args: readonly Term[], relation: Joinable): this {
    const alias = this.freshAlias();
    const anti = this.dialect.antiJoin(`${relation.from} ${alias}`, this.matches(args, relation, alias));
    if ('where' in anti) return this.where(anti.where);
    this.extend(anti.join);
    return this;
  }

  /** Joins the relation's row with these arguments, or nulls. Gives its alias. */
  lookUp(args: readonly Term[], relation: Joinable): string {
    const alias = this.freshAlias();
    this.extend(`LEFT JOIN ${relation.from} ${alias} ON ${this.matches(args, relation, alias)}`);
    return alias;
  }

  select(items: readonly string[], distinct = false): string {
    const from = this.tables.length > 0 ? ` FROM ${this.tables.join(' ')}` : '';
    const where = this.conditions.size > 0 ? ` WHERE ${[...this.conditions].join(' AND ')}` : '';
    return `SELECT ${distinct ? 'DISTINCT ' : ''}${items.join(', ')}${from}${where}`;
  }

  private extend(join: string): void {
    if (this.tables.length === 0) this.tables.push('(SELECT 1) AS once');
    this.tables.push(join);
  }

  private matches(args: readonly Term[], relation: Joinable, alias: string): string {
    const conditions = columnsOf(alias, relation.types).flatMap((column, index) =>
      args[index]!.kind === 'anonymous' ? [] : [equal(this.dialect, column, this.value(args[index]!))],
    );
    return conditions.join(' AND ') || 'TRUE';
  }

  private bind(name: string, value: Typed): void {
    const known = this.bindings.get(name);
    if (!known) {
      this.bindings.set(name, this.neverNull.has(name) ? this.nonNull(value) : value);
      return;
    }
    this.where(equal(this.dialect, known, value));
    // Where a number meets text, the variable is the number, whichever comes first.
    const kept = isNumeric(value.type) && !isNumeric(known.type) ? value : known;
    const nullable = known.type.nullable && value.type.nullable;
    this.bindings.set(name, { ...kept, type: { ...kept.type, nullable } });
  }

  private nonNull(value: Typed): Typed {
    if (value.type.nullable) this.where(`${value.sql} IS NOT NULL`);
    return { ...value, type: { ...value.type, nullable: false } };
  }

  /** Gives the tests that bind nothing. */
  private bindByEquality(tests: readonly Test[]): readonly Test[] {
    const isBound = (term: Term): boolean =>
      termsOf(term).every((part) =>
        part.kind === 'variable' ? this.bindings.has(part.name) : part.kind !== 'anonymous',
      );
    const binds = (target: Term, source: Term): boolean => {
      if (isBound(target) || !isBound(source)) return false;
      if (target.kind === 'variable') this.bind(target.name, this.value(source));
      else if (target.kind === 'anonymous') this.value(source);
      else return false;
      return true;
    };
    const left = tests.filter(
      (test) =>
        test.kind !== 'comparison' ||
        test.operator !== (test.negated ? '!=' : '=') ||
        !(binds(test.left, test.right) || binds(test.right, test.left)),
    );
    return left.length < tests.length ? this.bindByEquality(left) : left;
  }

  private condition(test: Test): string {
    const holds =
      test.kind === 'comparison'
        ? compare(this.dialect, this.value(test.left), test.operator, this.value(test.right), test.span)
        : `${test.args.map((arg) => shownText(this.value(arg))).join(' LIKE ')} ESCAPE chr(92)`;
    return test.negated ? untrue(holds) : holds;
  }

  private freshAlias(): string {
    return `t${this.aliasCount++}`;
  }
}
