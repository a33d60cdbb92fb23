// Names for what a repair program adds, chosen so that none is the user's.
import { forEachAtom } from '../../analysis/flat-rules';
import { columnVariables, freshName } from '../../analysis/names';
import { predicateKey, type Program, type Table } from '../../analysis/program';
import { allRules } from '../../analysis/strata';
import { atom, variable } from '../../syntax/build';
import type { Atom, Rule, Term } from '../../syntax/tree';

export class Naming {
  private readonly taken: Set<string>;
  private readonly companions = new Map<string, string>();

  constructor(
    private readonly program: Program,
    moreRules: readonly Rule[] = [],
  ) {
    this.taken = new Set([...program.tables.values()].map((table) => table.name));
    const take = ({ predicate }: Atom): unknown => this.taken.add(predicate.text);
    for (const statements of [allRules(program), program.weakConstraints, program.queries, moreRules])
      for (const statement of statements) forEachAtom(statement, take);
  }

  fresh(wanted: string): string {
    return freshName(wanted, this.taken);
  }

  /** The row under its table's name with a suffix, such as `emp_d(N,S)`. */
  companion(row: Atom, suffix: string, more: readonly Term[] = []): Atom {
    const key = `${predicateKey(row)} ${suffix}`;
    const name = this.companions.get(key) ?? this.fresh(bareName(row) + suffix);
    this.companions.set(key, name);
    return atom(name, [...row.args, ...more]);
  }

  /** The row with a variable, named after its column, in the place of each `_`. */
  withoutBlanks(row: Atom, variables: Set<string>): Atom {
    const names = columnVariables(columnNames(this.program.tables.get(predicateKey(row))!));
    const args = row.args.map((term, column) =>
      term.kind === 'anonymous' ? variable(freshName(names[column]!, variables)) : term,
    );
    return { ...row, args };
  }
}

/** The table's name as the start of another, even if it is written in quotes. */
export function bareName(row: Atom): string {
  const name = row.predicate.text.replace(/^"|"$/g, '').replace(/\W+/g, '_');
  return /^[A-Za-z]/.test(name) ? name : `t${name}`;
}

export function columnNames(table: Table): string[] {
  return table.columns!.map((column) => column.name);
}

/** Any row of the table: an atom with a variable in each column. */
export function anyRow(table: Table): Atom {
  return atom(table.name, columnVariables(columnNames(table)).map(variable));
}
