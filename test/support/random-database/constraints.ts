// Random integrity constraints, and the directives that choose among repairs.
import { atomText, COLUMNS, type Writer } from './writer';

function leftSide(writer: Writer, mostAtoms: number) {
  const { literals, bound } = writer.join(writer.random.several(1, mostAtoms, () => writer.table()));
  return { left: [...literals, ...writer.comparison(bound, 0.25)].join(', '), bound };
}

function pattern(writer: Writer): string {
  const table = writer.table();
  const atom = writer.atom(table, () => (writer.random.chance(0.5) ? '_' : writer.value()));
  return writer.random.pick(['_', table.name, table.name, atom, atom]);
}

const change = ({ random }: Writer) => random.pick(['insert', 'delete', 'delete', 'change']);

export const CONSTRAINTS = {
  key(writer: Writer) {
    const table = writer.table(2);
    return `#key ${table.name}(${writer.columns(table, 1, table.arity - 1)}).`;
  },
  fd(writer: Writer) {
    const table = writer.table(2);
    const columns = writer.columns(table, 2, table.arity);
    const split = writer.random.between(1, columns.length - 1);
    if (writer.random.chance(0.6))
      return `#fd ${table.name}(${columns.slice(0, split)} -> ${columns.slice(split)}).`;
    const side = (variable: string) => `${table.name}(${columns[0]}: K, ${columns[1]}: ${variable})`;
    return `${side('X')}, ${side('Y')} -> X = Y.`;
  },
  denial(writer: Writer) {
    const { left, bound } = leftSide(writer, writer.random.pick([2, 2, 3]));
    return `${left} -> ${[...writer.comparison(bound, 0.5), ...writer.comparison(bound, 0.15)].join(' v ') || 'false'}.`;
  },
  uic(writer: Writer) {
    const { left, bound } = leftSide(writer, writer.random.pick([1, 2]));
    const atoms = writer.random.several(1, writer.random.pick([1, 2]), () =>
      writer.test(writer.table(), bound, 0),
    );
    return `${left} -> ${[...atoms, ...writer.comparison(bound, 0.15)].join(' v ')}.`;
  },
  ric(writer: Writer) {
    const { random } = writer;
    if (random.chance(0.4)) {
      const [from, to] = [writer.table(), writer.table()];
      const width = random.between(1, Math.min(from.arity, to.arity, 2));
      return `#foreign ${from.name}(${writer.columns(from, width, width)}) -> ${to.name}(${writer.columns(to, width, width)}).`;
    }
    const { left, bound } = leftSide(writer, random.pick([1, 1, 2]));
    const target = writer.table(2);
    const known = writer.columns(target, 1, target.arity - 1);
    const args = COLUMNS.slice(0, target.arity).map((column) =>
      known.includes(column) ? writer.boundOrValue(bound) : '_',
    );
    return `${left} -> ${atomText(target.name, args)}.`;
  },
  notnull(writer: Writer) {
    const table = writer.table();
    return `#notnull ${table.name}(${writer.columns(table, 1, 2)}).`;
  },
};

export function forbids(writer: Writer): string[] {
  return writer.random.several(1, 2, () => `#forbid ${change(writer)} ${pattern(writer)}.`);
}

export function costs(writer: Writer): string[] {
  const weighable = writer.nullChance === 0 && writer.values.every((value) => /^\d+$/.test(value));
  return writer.random.several(1, 3, () => {
    const table = writer.table();
    if (weighable && writer.random.chance(0.4))
      return `#cost delete ${table.name}(${writer.columns(table, 1, 1)}: W) = W.`;
    return `#cost ${change(writer)} ${pattern(writer)} = ${writer.random.between(0, 3)}.`;
  });
}

/** Never in a cycle: they follow either the order of the facts or the order of one column. */
export function preferences(writer: Writer, facts: readonly string[]): string[] {
  const { random } = writer;
  if (facts.length < 2) return [];
  if (writer.ordered && random.chance(0.4)) {
    const table = writer.table(2);
    const [shared, ranked] = writer.columns(table, 2, 2);
    const side = (variable: string) => `${table.name}(${shared}: K, ${ranked}: ${variable})`;
    const guard = random.chance(0.3)
      ? `, ${random.pick(['', 'not '])}${writer.test(writer.table(), ['K', 'X'], 0.3)}`
      : '';
    return [`#prefer ${side('X')} > ${side('Y')} :- X < Y${guard}.`];
  }
  return random.several(1, 3, () => {
    const higher = random.between(0, facts.length - 2);
    return `#prefer ${facts[higher]} > ${facts[random.between(higher + 1, facts.length - 1)]}.`;
  });
}
