// Statements in forms that the other generators never write. Each list ends with a query on what it adds.
import { body } from './rules';
import { atomText, COLUMNS, type Predicate, type Writer } from './writer';

/** The values are small integers. */
export function rarity(writer: Writer, known: readonly Predicate[]): string[] {
  const { random } = writer;
  /** An atom with these terms in random columns, and `_` in the others. */
  const over = (predicates: readonly Predicate[], terms: string[]) => {
    const { name, arity } = random.pick(predicates.filter((predicate) => predicate.arity >= terms.length));
    return atomText(name, random.shuffled([...terms, ...Array<string>(arity - terms.length).fill('_')]));
  };
  const row = (...terms: string[]) => over(writer.tables, terms);
  const any = (...terms: string[]) => over(known, terms);
  const filled = (atom: string) => atom.replaceAll('_', () => writer.cell());
  const value = () => writer.value();
  const order = () => random.pick(['<', '<=', '>', '>=']);
  const wide = writer.table(2);
  const whole = `${atomText(wide.name, ['X', 'Y', 'Z'].slice(0, wide.arity))}?`;
  const closure = [
    `e(X,Y) :- ${any('X', 'Y')}.`,
    random.pick([
      'e(X,Z) :- e(X,Y), e(Y,Z).',
      `e(X,Z) :- e(X,Y), ${row('Y', 'Z')}.`,
      `e(X,Z) :- ${row('X', 'Y')}, e(Y,Z).`,
    ]),
  ];

  return random.pick([
    () => [`${wide.name}(b: X, a: Y), not ${writer.table().name}(a: X)?`],
    () => [`e(X,N) :- ${any('X')}, N = #count{Y : ${any('X', 'Y')}}.`, 'e(X,N)?'],
    () => [`e(N) :- N = #sum{X,Y : ${any('X', 'Y')}, X != null, not ${any('Y')}}.`, 'e(N)?'],
    () => [
      `e(X) :- ${any('X')}, ${random.pick(['', 'not '])}#${random.pick(['min', 'max'])}{Y : ${any('X', 'Y')}, Y != null} ${order()} ${value()}.`,
      'e(X)?',
    ],
    () => [`:- #count{X : ${any('X')}} ${order()} ${random.between(1, 2)}.`, whole],
    () => [`{ e(X) } :- ${any('X')}.`, `:- e(X), e(Y), X < Y.`, `:~ ${any('X')}, not e(X). [1@1,X]`, 'e(X)?'],
    () => [`e(X) :- ${any('X')}.`, `-e(X) :- ${any('X')}, not ${any('X')}.`, random.pick(['-e(X)?', whole])],
    () => [`e(X) :- ${any('X')}, not ${any('X')}, not e(X).`, whole],
    () => [
      `e(X) v f(X) :- ${any('X')}.`,
      'e(X) :- f(X).',
      `f(X) :- e(X), ${any('X')}.`,
      `:~ e(X), not f(X). [1@1,X]`,
      'f(X)?',
    ],
    () => [
      `:~ ${any('X')}, X >= 0. [X@${random.between(1, 2)}]`,
      `:~ ${any('Y')}, Y != null. [-1@1,Y]`,
      whole,
    ],
    () => [`e(${value()}).`, `e(Y) :- e(X), ${any('X', 'Y')}, not ${any('Y', value())}.`, 'e(X)?'],
    () => [`e(X,0) :- ${any('X')}.`, `e(Y,M) :- e(X,N), ${any('X', 'Y')}, N < 3, M = N + 1.`, 'e(X,N)?'],
    () => [
      ...closure,
      random.pick([
        `e(${value()},X)?`,
        `e(X,${value()})?`,
        `e(${value()},${value()})?`,
        `${any('X')}, not e(X,X)?`,
      ]),
    ],
    () => [
      `e(X,Y) :- ${any('X')}, Y = ${random.pick(['X', 'null', value(), '-X'])}.`,
      `e(X,Y), not Y ${order()} ${value()}?`,
    ],
    () => [
      `e(X) :- #brave ${any('X')}, ${any('X')}.`,
      `f(X) v g(X) :- #brave e(X), not #cautious e(X).`,
      'h(X) :- #brave f(X), not #cautious g(X), e(X).',
      'h(X)?',
    ],
    () => [`${row('X', 'Y')} -> X + Y ${order()} ${random.between(2, 5)}.`, whole],
    () => [`${row('X', 'Y')}, not X ${order()} Y -> ${filled(row('Y'))}.`, whole],
    () => [`${row('X')} -> ${row('X', 'Unknown')}.`, whole],
    () => [`${row('X', 'Y')}, X = null -> ${filled(row('X', 'Y'))} v Y = null.`, whole],
    () => [`${row(value())} -> ${row(value())}.`, whole],
    () => [`${row('X')} -> flag v ${filled(row('X'))}.`, `flag, ${row(value())} -> false.`, 'flag?'],
    () => [
      `e(X,Y) :- ${row('X', 'Z')}, ${row('Z', 'Y')}.`,
      random.pick(['#key e(1).', '#fd e(2 -> 1).', '#notnull e(2).']),
      'e(X,Y)?',
    ],
    () => [
      `#table e(a,b).`,
      ...random.several(2, 3, () => `base(${value()},${value()}).`),
      'e(X,Y) :- base(X,Y).',
      'e(X,Z) :- e(X,Y), base(Y,Z).',
      random.pick(['#key e(a).', `e(X,Y) -> ${row('Y')}.`]),
      'e(X,Y)?',
    ],
    () => [
      `#cost change ${wide.name}(${random.pick(COLUMNS.slice(0, 2))}: ${value()}) = ${random.pick([0, 1_000_000])}.`,
      `#forbid ${random.pick(['insert', 'delete'])} ${row('X', 'X')}.`,
      whole,
    ],
    () => [
      `e :- ${body(writer, { negation: true }, known).literals.join(', ')}.`,
      `e :- not ${any(value())}.`,
      'not e?',
    ],
  ])();
}
