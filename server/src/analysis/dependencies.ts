import { ANONYMOUS, atom, comparison, variable } from '../syntax/build';
import type { Term } from '../syntax/tree';
import { columnVariables, freshName } from './names';
import type { Dependency, Implied } from './program';

/**
 * A dependency spelled out over two atoms. A key gives one denial for each column outside it, in which a
 * null differs from a value.
 */
export function dependencyAsDenials(
  { determinant, dependent }: Dependency,
  predicate: string,
  columns: readonly string[],
): Implied[] {
  const taken = new Set<string>();
  const names = columnVariables(columns, taken);
  const dependents = dependent === 'row' ? [...columns.keys()] : [dependent];
  return dependents
    .filter((column) => !determinant.includes(column))
    .map((column) => {
      const compared = [names[column]!, freshName(names[column]!, new Set(taken))];
      const argumentsWith = (own: string): Term[] =>
        names.map((name, index) =>
          index === column ? variable(own) : determinant.includes(index) ? variable(name) : ANONYMOUS,
        );
      const shared = determinant.map((index) => names[index]!);
      return {
        kind: 'denial',
        body: compared.map((own) => atom(predicate, argumentsWith(own))),
        conditions: [],
        exempting: dependent === 'row' ? shared : [...shared, ...compared],
        head: [],
        alternatives: [comparison(variable(compared[0]!), '=', variable(compared[1]!))],
      };
    });
}
