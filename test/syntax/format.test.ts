import assert from 'node:assert/strict';
import { test } from 'node:test';
import { applyEdits, formattingEdits } from '../../server/src/syntax/format';
import { parsed } from './trees';

const long = 'a_rather_long_name_for_a_predicate';

const CASES = {
  'spaces between tokens': [
    'p( X,Y )v- q:-not  r (X),X<Y+1,Y=-1 .',
    'p(X, Y) v -q :- not r(X), X < Y + 1, Y = -1.\n',
  ],
  'the spelling that was written': [
    'a|b;c<-non ~ d,X<>007,== (X,1).',
    'a | b ; c <- non ~d, X <> 007, ==(X, 1).\n',
  ],
  'braces and brackets': [
    ':~#count {X:p(X);1}>1 .[ 1 : 2 ] p([ a|T ],1 .. 3).',
    ':~ #count{X : p(X); 1} > 1. [1:2]\np([a | T], 1..3).\n',
  ],
  directives: ['#fd t( a->b ).#show - p / 1 .t(a :X) ?', '#fd t(a -> b).\n#show -p/1.\nt(a: X)?\n'],
  'facts that share a line': ['a(1).a(2).  a(3). b:-c. d.', 'a(1). a(2). a(3).\nb :- c.\nd.\n'],
  'empty lines': ['\n\n  a.\n\n\n\n  % b  \n b.  \n\n', 'a.\n\n% b\nb.\n'],
  "the author's line breaks": [
    'a :- % why\nb(\n1\n),\n % more\n        c.',
    'a :- % why\n    b(\n        1\n    ),\n    % more\n    c.\n',
  ],
  'comments that line up': [
    'p(1,2).   % a\np(10,20). % b\nq.% c',
    'p(1, 2).   % a\np(10, 20). % b\nq. % c\n',
  ],
  'a long rule': [
    `${long}(X) :- ${long}(X, 1), not ${long}.`,
    `${long}(X) :-\n    ${long}(X, 1),\n    not ${long}.\n`,
  ],
  'Windows line ends and strings': [
    '\ufeffa.\r\n#sql "SELECT  1,2\n   FROM t"?',
    '\ufeffa.\r\n#sql "SELECT  1,2\n   FROM t"?\r\n',
  ],
  'nothing in a file with a syntax error': ['a:-b.  p(', 'a:-b.  p('],
  'an empty file': [' \n', ''],
};

for (const [what, [text, expected]] of Object.entries(CASES)) {
  test(`formats ${what}`, () => assert.equal(applyEdits(text!, formattingEdits(parsed(text!))), expected));
}
