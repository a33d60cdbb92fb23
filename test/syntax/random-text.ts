// Random programs from a grammar written apart from the parser's, and random damage to them.
import type { Random } from '../support/random';

/** Words in capitals are replaced; the others are tokens. The first choices of each entry end the recursion. */
const GRAMMAR: Record<string, string[]> = {
  STATEMENT: [
    'ATOM .',
    'HEAD IF BODY .',
    'HEAD IF BODY .',
    'HEAD .',
    'ATOM :- .',
    'IF BODY .',
    'BODY ?',
    'BODY -> RIGHT .',
    'CHOICE .',
    'CHOICE :- BODY .',
    ':~ BODY . PRICE',
    '#table NAME ( COLUMN , COLUMN : text ) .',
    '#table NAME from STRING with header = false , null = STRING .',
    '#table NAME from shop STRING .',
    '#database shop = "env:SHOP" .',
    '#import ( shop , "u" , "" , STRING , NAME , type : U_INT , CONST ) .',
    '#include STRING .',
    '#key NAME ( COLUMN ) .',
    '#notnull NAME ( COLUMN , COLUMN ) .',
    '#fd NAME ( COLUMN -> COLUMN , COLUMN ) .',
    '#foreign NAME ( COLUMN ) -> NAME ( COLUMN ) .',
    '#forbid insert _ .',
    '#forbid change ATOM .',
    '#cost delete ATOM = TERM .',
    '#prefer ATOM > ATOM :- BODY .',
    '#repairs cardinality .',
    '#const n = TERM .',
    '#maxint = 9 .',
    '#show - NAME / 2 .',
    '#show .',
    '#sql STRING ?',
  ],
  IF: [':-', '<-'],
  OR: ['v', '|', ';'],
  HEAD: ['ATOM', 'ATOM OR HEAD'],
  RIGHT: ['false', 'ATOM', 'ATOM OR RIGHT', 'X RELATION TERM OR ATOM'],
  CHOICE: ['{ }', '{ ATOM ; ATOM : SIMPLE }', '1 { ATOM } 2', 'X <= { ATOM : SIMPLE , SIMPLE } = TERM'],
  PRICE: ['', '[ TERM : TERM ]', '[ TERM : ]', '[ : TERM ]', '[ TERM @ TERM , TERMS ]', '[ TERM ]'],
  BODY: ['LITERAL', 'LITERAL , BODY'],
  LITERAL: [
    'SIMPLE',
    'SIMPLE',
    'not SET RELATION TERM',
    'TERM RELATION SET',
    '1 < SET <= X',
    '#brave ATOM',
    'not #cautious ATOM',
  ],
  SET: [
    '#count { TERMS : SIMPLE }',
    '#sum { TERM : SIMPLE , SIMPLE ; TERM }',
    '#min { : SIMPLE }',
    '#times { }',
  ],
  SIMPLE: [
    'ATOM',
    'not ATOM',
    'non ATOM',
    'TERM RELATION TERM',
    'not RELATION ( TERM , TERM )',
    '#succ ( TERM , TERM )',
    '- ( TERM , X , Y )',
    'not * ( X , 2 , Y )',
  ],
  RELATION: ['=', '==', '!=', '<>', '<', '<=', '>', '>='],
  ATOM: [
    'NAME',
    'NAME ( TERMS )',
    'NAME ( TERMS )',
    '- NAME ( TERMS )',
    '~ NAME',
    'NAME ( TERM , COLUMN : TERM )',
  ],
  NAME: ['p', 'q', 'v', 'P', 'from', '"a.b"'],
  COLUMN: ['a', 'B', '2', 'not', '"a-b"'],
  TERMS: ['TERM', 'TERM , TERMS'],
  TERM: [
    'SCALAR',
    'SCALAR',
    'SCALAR',
    'f ( TERMS )',
    '[ TERMS ]',
    '[ TERM | X ]',
    'TERM OPERATOR TERM',
    '( TERM )',
    '- TERM',
  ],
  OPERATOR: ['+', '-', '*', '/', '\\', '..'],
  SCALAR: ['X', 'Y', '_', 'a', 'v', 'null', '1', '007', '1.50', 'STRING', '[ ]'],
  STRING: ['"x"', '""', '"%.?"', '"é😀"', '"a\nb"', '"\\\\"'],
};

function expand(random: Random, symbol: string, depth: number): string[] {
  const choices = GRAMMAR[symbol];
  if (!choices) return symbol ? [symbol] : [];
  return (depth > 7 ? choices[0]! : random.pick(choices))
    .split(' ')
    .flatMap((part) => expand(random, part, depth + 1));
}

/** Tokens that would run together are kept apart. */
function mustPart(left: string, right: string): boolean {
  return /\w\w|\.[.\d]|[<>=!][=>]|->|\\"/.test(left.slice(-1) + right[0]) || (left === '<' && right === '-');
}

export function randomProgram(random: Random): string {
  const statements = Array.from({ length: random.between(1, 6) }, () => expand(random, 'STATEMENT', 0));
  // A bracket after a weak constraint would be read as its price.
  const tokens = statements.filter(([first]) => first !== '[').flat();
  const gaps = [
    '',
    '',
    '',
    '',
    '',
    ' ',
    ' ',
    ' ',
    ' ',
    ' ',
    '  ',
    '\t',
    '\n',
    '\r\n\n\n',
    ' % a "note. \n',
    '   %\n',
  ];
  return tokens
    .map(
      (token, index) => token + (random.pick(gaps) || (mustPart(token, tokens[index + 1] ?? ' ') ? ' ' : '')),
    )
    .join('');
}

const DEBRIS = [
  ...'.,"%()[]{}?-:#\\\n_1 é\0\ud83d',
  '%*',
  '*%',
  '\\"',
  ':-',
  ':~',
  'not ',
  '#table ',
  '..',
  '',
];

export function damaged(random: Random, text: string): string {
  for (let edits = random.between(1, 2); edits > 0; edits--) {
    const start = random.between(0, text.length);
    text = text.slice(0, start) + random.pick(DEBRIS) + text.slice(start + random.pick([0, 0, 1, 3, 20]));
  }
  return text;
}
