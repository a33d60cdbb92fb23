// Databases that random search seldom finds, each with its number of repairs.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ALL_ASPECTS, assertAgreement } from '../support/agreement';
import { sharedEngine } from '../support/engine';
import { Oracle } from '../support/oracle';
import { TUNINGS } from '../support/tunings';

const engines = [sharedEngine(), sharedEngine(TUNINGS.fallbacks)];

const CASES: Record<string, [repairs: number, text: string]> = {
  'a UIC fills the padded row': [2, 'r(a). r(X) -> q(X,_). q(X,_) -> q(X,b). q(X,Y)?'],
  'a chain of UICs fills the padded row': [
    2,
    'r(a). r(X) -> q(X,_). q(X,_) -> p(X). p(X) -> q(X,b). q(X,Y)?',
  ],
  'a UIC that is met otherwise fills nothing': [
    2,
    'r(a). p(a). r(X) -> q(X,_). q(X,_) -> q(X,b) v p(X). p(X), r(X), q(X,c) -> false. q(X,Y)?',
  ],
  'a UIC whose other row must go fills nothing': [
    2,
    'r(a). t(b). t(b) -> false. r(X) -> q(X,_). q(X,_), t(Y) -> q(X,Y). q(X,Y)?',
  ],
  'a padded row that #notnull rules out is filled by nothing': [
    1,
    '#table q(a,b). r(a). r(X) -> q(X,_). q(X,_) -> q(X,b). #notnull q(b). q(X,Y)?',
  ],
  'a row that only a deleted row called for': [
    2,
    'o(1). w(1,a). o(X) -> c(X,_). w(X,Y) -> c(X,Y). w(_,a) -> false. c(X,Y)?',
  ],
  'two alternatives that call for each other': [
    2,
    'p(1). p(X) -> a(X) v b(X). a(X) -> b(X). b(X) -> a(X). a(X)?',
  ],
  'a deletion that calls for the row that meets its RIC': [
    3,
    'r(1). t(1). r(X) -> s(X,_). t(X) -> r(X) v s(X,a). s(X,a), r(X) -> false. s(X,Y)?',
  ],
  'a padded row that clashes with another under a key': [
    3,
    'p(1). q(1). p(X) -> s(X,a,_). q(X) -> s(X,_,b). #key s(1). s(X,Y,Z)?',
  ],
  'a padded row that another padded row makes needless': [
    3,
    'p(1). q(1). p(X) -> s(X,_,_). q(X) -> s(X,a,_). s(X,Y,Z)?',
  ],
  'a preferred row that must go takes the other with it': [
    1,
    'p(1). p(2). p(3). p(1) -> false. #prefer p(1) > p(2). p(X)?',
  ],
  'a conflict that the query does not read leaves no repair': [
    0,
    'p(1). q(1,a). q(1,b). #key q(1). #forbid delete q. p(X)?',
  ],
  'free changes do not make a repair of what is not minimal': [
    2,
    'q(1,a). q(1,b). q(2,a). #key q(1). #cost delete _ = 0. q(X,Y)?',
  ],
};

for (const [name, [repairs, text]] of Object.entries(CASES)) {
  test(name, async () => {
    assert.equal(new Oracle(text).repairs.length, repairs);
    for (const engine of engines) await assertAgreement(engine, text, ALL_ASPECTS, name);
  });
}
