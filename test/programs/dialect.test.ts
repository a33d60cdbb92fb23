// Where clingo, given the same text, would answer differently from DLV or not at all.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { describe, test } from 'node:test';
import { answerSets } from '../../server/src/engine/plain/answer-sets';
import { printForClingo } from '../support/clingo-text';
import { parseShownTerm, shownText } from '../../server/src/programs/clingo/shown';
import type { UserError } from '../../server/src/syntax/diagnostic';
import { printTerm } from '../../server/src/syntax/print';
import { textOf } from '../../server/src/syntax/source';
import type { Query } from '../../server/src/syntax/tree';
import { findings, valid } from '../support/analyzed';
import { normalSets, setsOf, withRun } from '../support/plain';
import { Random, seeds } from '../support/random';

/** A name, a program, and the atoms of the predicate `r` in each answer set. */
const CASES: [string, string, ...string[]][] = [
  [
    'every spelling',
    'r(1) v x. x ; y. r(2) | y. ~z <- non x. r(007) :- -z, <(1,2), 1 <> 2, 1 == 1.',
    'r(1) r(7)',
    'r(2)',
    '',
  ],
  ['v is no keyword', 'v v v. r(v) :- v.', 'r(v)'],
  [
    'names in upper case or in quotes',
    'P(a). "p"(b). "p q\'"("f"(c)). p(d). r(X) :- P(X). r(X) :- "p q\'"(X).',
    'r("f"(c)) r(a)',
  ],
  [
    'subtraction stays above zero',
    'n(0). n(2). r(Z) :- n(X), Z = X - 1. r(p(Z)) :- n(X), #prec(X,Z).',
    'r(1) r(p(1))',
  ],
  [
    'prefix arithmetic',
    'r(A,B,C,D,E,F,G) :- +(7,2,A), -(7,2,B), *(7,2,C), /(7,2,D), #mod(7,2,E), #absdiff(2,7,F), #succ(7,G).',
    'r(9,5,14,3,1,5,8)',
  ],
  ['division by zero is false', 'r(Z) :- Z = 1 / 0. r(Z) :- #mod(1,0,Z). r(ok) :- not 1 = 1 / 0.', 'r(ok)'],
  [
    'the limit ends recursion',
    '#maxint = 4. r(0). r(Y) :- r(X), Y = X + 2. r(Y) :- r(X), Y = X * 3.',
    'r(0) r(2) r(4)',
  ],
  ['the limit does not cap aggregates', '#maxint = 3. n(2). n(3). r(S) :- S = #sum{X : n(X)}.', 'r(5)'],
  [
    '#int and ranges',
    '#maxint = 2. n(1..#maxint). n(9..3). r(X) :- #int(X), not n(X). r(a(X)) :- #int(1,2,X). r(b) :- #int(c). r(c) :- not #int(c).',
    'r(0) r(a(1)) r(a(2)) r(c)',
  ],
  [
    'a result beyond 31 bits is dropped',
    'n(100000). n(999999999). r(Z) :- n(X), Z = X * X. r(Z) :- n(X), X > 100000, Z = X * 2. r(Z) :- r(X), Z = X + 999999999.',
    'r(1999999998)',
  ],
  [
    'bounds on a variable are not tried one by one',
    'n(5). r(Z) :- n(X), n(Y), X >= 0, Y >= 0, X < 900000000, Y < 900000000, Z = X + Y.',
    'r(10)',
  ],
  [
    'negated arithmetic is true for other terms',
    'n(a). n(1). n(2). r(X) :- n(X), not #succ(X,2). r(s(X)) :- n(X), not 2 = X + 1.',
    'r(2) r(a) r(s(2)) r(s(a))',
  ],
  [
    'strings, constants, integers, compound terms',
    'r(1) :- "z" < a. r(2) :- z < 0. r(3) :- 9 < f(a). r(4) :- 9 < []. r(no) :- 1 < a.',
    'r(1) r(2) r(3) r(4)',
  ],
  [
    'the order holds for variables too',
    'n(1). n(a). n("a"). m(Y) :- n(X), Y = X. r(X,Y) :- m(X), m(Y), X < Y.',
    'r("a",1) r("a",a) r(a,1)',
  ],
  ['strings compare with their quotes', 'n("a"). n("a b"). r(X) :- n(X), n(Y), X < Y.', 'r("a b")'],
  [
    'compound terms compare by structure',
    't(f(10)). t(f(2)). t(f(a)). r(X,Y) :- t(f(X)), t(f(Y)), f(X) < f(Y).',
    'r(2,10) r(a,10) r(a,2)',
  ],
  [
    'an empty #min or #max satisfies no guard',
    'r(M) :- M = #min{X : n(X)}. r(a) :- #min{X : n(X)} > 0. r(b) :- 5 > #max{X : n(X)}. r(c) :- not #max{X : n(X)} < 5.',
    'r(c)',
  ],
  [
    'nor one that is empty in some answer set',
    'n(1) v x. r(min) :- #min{X : n(X)} > 0. r(max) :- #max{X : n(X)} < 5.',
    '',
    'r(max) r(min)',
  ],
  [
    'other empty aggregates',
    'r(C,S,T) :- C = #count{X : n(X)}, S = #sum{Y : n(Y)}, T = #times{Z : n(Z)}.',
    'r(0,0,1)',
  ],
  [
    'a guard that is no integer drops the instance',
    'g(a). g(5). r(G) :- g(G), #count{X : g(X)} < G. r(n(G)) :- g(G), not #count{X : g(X)} > G.',
    'r(5) r(n(5))',
  ],
  [
    'tuples form a set',
    'q(2,a). q(2,b). q(3,c). r(A,B,C,D) :- A = #sum{X : q(X,_)}, B = #sum{Y,K : q(Y,K)}, C = #times{Z : q(Z,_)}, D = #times{W,K : q(W,K)}.',
    'r(5,7,6,12)',
  ],
  [
    '#times over guesses',
    'n(2) v a. n(3) v b. r(T) :- T = #times{X : n(X)}. r(out) :- not 2 <= #times{X : n(X)} <= 3.',
    'r(1) r(out)',
    'r(2)',
    'r(3)',
    'r(6) r(out)',
  ],
  [
    'a huge product can be compared, and zero wins',
    'n(1..40). z(0..40). r(big) :- #times{X : n(X)} > 999999999. r(T) :- T = #times{X : z(X)}.',
    'r(0) r(big)',
  ],
  [
    '#times in a recursive rule',
    'e(1,2). e(2,3). e(3,4). w(2,2). w(2,3). w(3,9). r(1). r(Y) :- r(X), e(X,Y), #times{W : w(Y,W)} < 7.',
    'r(1) r(2)',
  ],
  ['%* starts a line comment', '%***** banner\nr(1).\n%* more\nr(2).', 'r(1) r(2)'],
  [
    'strings have no escapes',
    'r("a\\"). r("c:\\new\tx"). r("two\nlines"). r("#end. %").',
    'r("#end. %") r("a\\") r("c:\\new\tx") r("two\nlines")',
  ],
  ['#const does not chain', '#const n = a. #const m = n. r(m, n).', 'r(n,a)'],
  ['~ is strong negation', '~p(1). p(1) v r(2).', 'r(2)'],
  [
    'lists match by pattern',
    'l([a,f(b)]). r(H,T) :- l([H|T]). r([x|T]) :- l([_|T]). r([]).',
    'r([]) r([x,f(b)]) r(a,[f(b)])',
  ],
  [
    'list built-ins that build',
    'l([a,[b,[c]]]). r(A,B,C,D) :- l(L), #append(L,[d],A), #reverse(L,B), #flatten(L,C), #insLast(L,e,D).',
    'r([a,[b,[c]],d],[[b,[c]],a],[a,b,c],[a,[b,[c]],e])',
  ],
  [
    'list built-ins that read',
    'l([a,b,c]). l([]). l(x). r(H,T,Z,N) :- l(L), #head(L,H), #tail(L,T), #last(L,Z), #length(L,N). r(L) :- l(L), not #head(L,a).',
    'r([]) r(a,[b,c],c,3) r(x)',
  ],
  [
    'positions count from 1',
    'n(0..3). r(N,X,R) :- n(N), #getnth([a,b],N,X), #delnth([a,b],N,R). r(R) :- n(N), #insnth([a],x,N,R).',
    'r(1,a,[b]) r(2,b,[a]) r([a,x]) r([x,a])',
  ],
  [
    'a sublist is contiguous',
    'l([]). l([b,c]). l([a,c]). l(a). r(L) :- l(L), #subList(L,[a,b,c]).',
    'r([]) r([b,c])',
  ],
  [
    '#member ends a recursion',
    'e(a,b). e(b,a). r([a]). r([Y|[X|P]]) :- r([X|P]), e(X,Y), not #member(Y,[X|P]).',
    'r([a]) r([b,a])',
  ],
  [
    '#like',
    'n("aé%b"). n("ab"). n(abc). r(X) :- n(X), #like(X,"a_\\%%"). r(s(X)) :- n(X), not #like(X,"%b").',
    'r("aé%b") r(s(abc))',
  ],
  ['what only clingo accepts', 'p(1,a). p(2). r(Y) :- p(X), not p(X,_), Y = f(X).', 'r(f(2))'],
  ['a negative number in a DLV program', '#dialect dlv. n(-1). n(-5). r(Z) :- n(X), Z = X + 3.', 'r(2)'],
  [
    'core2: signed, nested arithmetic',
    'n(-7). n(a). r(X/2, -X, (X+1)*2) :- n(X). r(Y) :- n(X), #succ(X,Y). r(Y) :- n(X), #absdiff(X,1,Y).',
    'r(-3,7,-12) r(-6) r(8)',
  ],
  ['core2: choices', 'n(1..3). 2 <= { r(X) : n(X) } < 3.', 'r(1) r(2)', 'r(1) r(3)', 'r(2) r(3)'],
  [
    'core2: the order of terms',
    '#dialect core2. r(1) :- 9 < a. r(2) :- z < "a". r(3) :- "z" < f(1). r(no) :- a < 1.',
    'r(1) r(2) r(3)',
  ],
  [
    'core2: several elements',
    'p(1). q(1). q(-2). r(S,T) :- S = #sum{X : p(X); X : q(X)}, T = #times{X,p : p(X); 3*X : q(X)}, #count{X : q(X)} != 1.',
    'r(-1,-18)',
  ],
  ['core2: escapes', String.raw`#dialect core2. r("a\"b\\c\n\t").`, String.raw`r("a\"b\\c\n\t")`],
  [
    'core2: a product that is filtered out is no overflow',
    'n(-2). n(100000). r(X*X) :- n(X), X < 10. r(X-X) :- none(X).',
    'r(4)',
  ],
];

const ofR = (sets: readonly (readonly string[])[]) =>
  normalSets(sets.map((atoms) => atoms.filter((atom) => atom.startsWith('r('))));

async function solved(text: string) {
  return (await withRun((run) => answerSets(valid(text), 100, run))).sets;
}

describe('answer sets', () => {
  for (const [name, text, ...expected] of CASES) {
    test(name, async () =>
      assert.deepEqual(ofR((await solved(text)).map(({ atoms }) => atoms)), expected.sort()),
    );
  }
});

const hasClingo = spawnSync('clingo', ['--version']).status === 0;
const skip = !hasClingo && !process.env.CI && 'needs clingo (Debian: gringo)';

test('native clingo gives the same answer sets for the readable programs', { skip }, () => {
  for (const [name, text, ...expected] of CASES) {
    const program = valid(text);
    const { stdout, stderr } = spawnSync('clingo', ['0', '-V0', '--out-ifs=\\v'], {
      input: printForClingo(program),
      encoding: 'utf8',
    });
    const sets = stdout
      .split('\n')
      .slice(0, -2)
      .map((line) =>
        line
          .split('\v')
          .filter((atom) => atom.startsWith('r('))
          .map((atom) => shownText(atom, program.dialect)),
      );
    assert.deepEqual(ofR(sets), expected.sort(), `${name}\n${stderr}`);
  }
});

test('a program that needs no emulation reads as one written for clingo', () => {
  const program = valid('n(1..3). a(X) v -b(X) :- n(X), X < 3, not c(X,_). c(1,x). :~ a(X). [2:1] a(X)?');
  const lines = [
    'n(1..3).',
    'a(X) | -b(X) :- n(X), X < 3, not c(X,_).',
    'c(1,x).',
    ":~ a(X). [2@1,weak'1,X]",
    'answer(X) :- a(X).',
    '#show answer/1.',
    '',
  ];
  assert.equal(printForClingo(program, program.queries as Query[]), lines.join('\n'));
});

test('shown terms come back as they were written', () => {
  assert.equal(
    printTerm(parseShownTerm(String.raw`f(-1,"a,\")",cons'(a,cons'(b,nil'(0))),cons'(a,b))`)),
    String.raw`f(-1, "a,\")", [a, b], [a | b])`,
  );
});

describe('weak constraints', () => {
  const costs = async (text: string) =>
    (await solved(text))[0]!.costs!.map(({ weight, level }) => `${weight}:${level}`);

  test('every ground instance pays', async () => {
    assert.deepEqual(await costs('p(1..3). :~ p(X). [1:1]'), ['3:1']);
    assert.deepEqual(await costs('p(1..3). :~ p(_). :~ p(_).'), ['6:1']);
    assert.deepEqual(await costs('p(1..3). :~ p(X). [X:]'), ['6:1']);
    assert.deepEqual(await costs('p(1..2). :~ p(X). [:X]'), ['1:1', '1:2']);
    assert.deepEqual(await costs('#maxint = 3. p(1..3). :~ p(X), #count{Y : p(Y)} > 1. [3:2]'), ['9:2']);
  });

  test('in ASP-Core-2 every distinct tuple pays', async () => {
    assert.deepEqual(await costs('p(1..3). :~ p(X). [1@1] :~ p(X). [-2@3,X] :~ p(1). [4]'), [
      '4:0',
      '1:1',
      '-6:3',
    ]);
  });

  test('a higher level outweighs any lower one, and all the best are found', async () => {
    assert.deepEqual(await setsOf('a v b v c. :~ a. [1:2] :~ b. [900:1] :~ c. [900:1]'), ['b', 'c']);
  });
});

describe('refusals name their place', () => {
  const cases = [
    ['n(-100000). r(X*X) :- n(X).', 'integer-overflow', 'X*X'],
    ['n(-2147483647). :- n(X), X-2 > 0.', 'integer-overflow', 'X-2'],
    ['n(2147483647). n(-1). r(Y) :- n(X), #succ(X,Y).', 'integer-overflow', '#succ(X,Y)'],
    ['n(50000). { r(X*X) : n(X) }.', 'integer-overflow', 'X*X'],
    ['n(-50000). r :- #count{X : n(X), X*X > 0} = 1, #count{X : m(X)} = 0.', 'integer-overflow', 'X*X'],
    ['n(-50000). :~ n(X). [X*X@1]', 'integer-overflow', 'X*X'],
    ['n(2000000000). n(2000000001). r(S) :- S = #sum{X : n(X)}.', 'integer-overflow', 'S = #sum{X : n(X)}'],
    ['n(-2000000000). n(-2000000001). r(S) :- S = #sum{X : n(X)}.', 'integer-overflow', 'S = #sum{X : n(X)}'],
    ['n(1..13). r(T) :- T = #times{X : n(X)}.', 'integer-overflow', 'T = #times{X : n(X)}'],
    ['n(a). :~ n(W). [W:1]', 'invalid-weight', 'W'],
    ['r(X) :- #int(X).', 'maxint-missing', '#int(X)'],

    ['r(#maxint).', 'maxint-missing', '#maxint'],
  ] as const;
  for (const [text, code, place] of cases) {
    test(text, () =>
      assert.rejects(solved(text), (error: UserError) => {
        assert.deepEqual([error.code, error.span && textOf(error.span)], [code, place]);
        return true;
      }),
    );
  }

  test('#rand', () => assert.match(findings('r(X) :- #rand(1,5,X).').join(), /^unsupported: #rand/));
});

test('no integer ever wraps', async () => {
  const largest = 2n ** 31n - 1n;
  const sizes = [0n, 1n, 2n, 3n, 46340n, 46341n, 65536n, 2n ** 30n, largest - 1n, largest];
  const operations: Record<string, (x: bigint, y: bigint) => bigint | undefined> = {
    '+': (x, y) => x + y,
    '-': (x, y) => x - y,
    '*': (x, y) => x * y,
    '/': (x, y) => (y === 0n ? undefined : x / y),
  };
  const facts = sizes.map((size) => `n(${size}).`).join(' ');
  for (const [operator, compute] of Object.entries(operations)) {
    const results = sizes.flatMap((x) => sizes.map((y) => [x, y, compute(x, y) ?? -1n]));
    const expected = results
      .filter(([, , z]) => z! >= 0n && z! <= largest)
      .map((args) => `r(${args.join()})`);
    assert.deepEqual(
      await setsOf(`${facts} r(X,Y,Z) :- n(X), n(Y), Z = X ${operator} Y. #show r/3.`),
      normalSets([expected]),
    );
  }
  for (const seed of seeds(25)) {
    const random = new Random(seed);
    const [x, y, z] = [1, 2, 3].map(() => random.pick(sizes) * random.pick([1n, -1n])) as [
      bigint,
      bigint,
      bigint,
    ];
    const [inner, outer] = [1, 2].map(() => random.pick(['+', '-', '*'])) as [string, string];
    const first = operations[inner]!(x, y)!;
    const second = operations[outer]!(first, z)!;
    const text = `n(${x},${y}). r((X ${inner} Y) ${outer} (${z})) :- n(X,Y). #show r/1.`;
    if ([first, second].every((value) => value <= largest && value >= -largest - 1n)) {
      assert.deepEqual(await setsOf(text), [`r(${second})`], text);
    } else {
      await assert.rejects(setsOf(text), { code: 'integer-overflow' }, text);
    }
  }
});
