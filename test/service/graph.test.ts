import assert from 'node:assert/strict';
import { test } from 'node:test';
import { drawGraph, graphAsDot, type GraphView } from '../../server/src/service/graph/graph';
import { textOf } from '../../server/src/syntax/source';
import { valid } from '../support/analyzed';

const CYCLIC =
  's(a). s(X) -> q(X). q(X) -> r(X). q(X) -> t(X,_). t(_,Y) -> r(Y). u(1,2). #key u(1). u(X,_) -> t(X,_).';

function arrows(text: string, view: GraphView): string[] {
  const lines = [...graphAsDot(valid(text), view).matchAll(/^ {2}"([^"]*)" -> "([^"]*)"(.*)$/gm)];
  return lines.map(([, from, to, rest]) => `${from} > ${to}${rest.includes('red') ? ' !' : ''}`).sort();
}

test('the dependency graph marks a RIC in a cycle and the UICs that close it', () => {
  assert.deepEqual(arrows(CYCLIC, 'constraints'), [
    'q > r !',
    'q > t !',
    's > q',
    't > r !',
    'u > t',
    'u > u',
  ]);
});

test('the contraction merges what UICs link and keeps only RICs', () => {
  assert.deepEqual(arrows(CYCLIC, 'contracted'), ['s, q, r, t > s, q, r, t !', 'u > s, q, r, t']);
});

test('the graph of the rules shows strata, and marks only cycles through negation', () => {
  const text = 'e(1). r(X) :- e(X). r(X) :- r(X). n(X) :- e(X), not r(X). a :- not b. b :- a.';
  assert.deepEqual(arrows(text, 'rules'), ['a > b !', 'b > a !', 'e > n', 'e > r', 'r > n', 'r > r']);
  assert.match(graphAsDot(valid(text), 'rules'), /"r\\nstratum 0, recursive"[^]*"n\\nstratum 1"/);
});

test('every node and edge of the picture links to its source', async () => {
  const { svg, links } = await drawGraph(valid(CYCLIC), 'constraints');
  const linked = (name: string) =>
    [...svg.matchAll(new RegExp(`class="${name}" data-link="(\\d+)"`, 'g'))].map(([, index]) =>
      textOf(links[Number(index)]),
    );
  assert.deepEqual(linked('edge ric cycle'), ['q(X) -> t(X,_).']);
  assert.deepEqual(linked('node table'), ['s(a).', 'u(1,2).']);
  assert.equal(links.length, 5 + 6);
  assert.doesNotMatch(svg, /NaN|undefined|Infinity|style/);
});

test("users' text stays text", async () => {
  const program = valid('constructor(1). "</text><script>&amp;\u0001"(X) :- constructor(X), X != "]]>\'\\".');
  const { svg } = await drawGraph(program, 'rules');
  assert.ok(!svg.includes('<script') && !svg.includes('\u0001') && svg.includes('&#60;script&#62;&#38;amp;'));
  const outsideQuotes = graphAsDot(program, 'rules').replace(/"(?:[^"\\]|\\.)*"/g, '');
  assert.doesNotMatch(outsideQuotes, /script|"|\\/);
});

test('an empty graph says so, and a huge one is refused', async () => {
  const { svg } = await drawGraph(valid('a.'), 'constraints');
  assert.match(svg, /There are no integrity constraints/);
  assert.doesNotMatch(svg, /NaN|Infinity/);
  const chain = valid(Array.from({ length: 400 }, (_, n) => `p${n + 1} :- p${n}.`).join(' '));
  await assert.rejects(drawGraph(chain, 'rules'), { code: 'limit' });
  assert.equal(graphAsDot(chain, 'rules').match(/ -> /g)!.length, 400);
});
