import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test, type TestContext } from 'node:test';
import type { MarkupContent } from 'vscode-languageserver-types';
import type { ConstraintReport } from '../../server/src/engine/results';
import { codeBlock, escapeMarkdown } from '../../server/src/service/markdown';
import { fixture } from './fixture';

async function hoverText(t: TestContext, text: string, options = {}) {
  const { service, uri, position } = await fixture(t, text, options);
  return (service.hover(uri, position)?.contents as MarkupContent | undefined)?.value ?? '';
}

const STAFF =
  '% Who works here.\n#table staff from "staff.csv".\nstaff(x, y).\nst‸aff(N, T)?\n=== staff.csv\nName,Team Id\na,b\n';

test('a table shows its columns, comment, source and stratum', async (t) => {
  const expected =
    '```dlv\n#table staff(name, team_id)\n```\n\nWho works here.\n\nA table, with rows from staff.csv and 1 fact. Stratum 0.';
  assert.equal(await hoverText(t, STAFF), expected);
});

test('without trust, no header is read', async (t) => {
  assert.match(
    await hoverText(t, STAFF, { trusted: false }),
    /^```dlv\n#table staff\n[^]*columns are not known/,
  );
});

const HOVERS: [string, RegExp][] = [
  [
    'e(1). b(X) :- e(X).\nr(From) :- e(From), not b(From). % Reached.\nr(X) :- r(X).\n‸r(1)?',
    /r\(From\)\n```\n\nReached\.\n\nDefined by 2 rules\. Stratum 1, recursive\.$/,
  ],
  ['% Not about p.\n\nq. % About q.\n‸p.', /```\n\nDefined by 1 fact/],
  ['‸a :- not b. b :- not a.', /no stratum/],
  ['#table t(a, b: date). t(‸b: X)?', /b: date\n```\n\nColumn 2 of 2 in t\./],
  ['#table t(a, b). #table u(c). t(_, ‸X), u(c: X)?', /^X stands for t\(b\) and u\(c\)\.$/],
  ['#const n = 3. p(‸n).', /#const n = 3\./],
  ['#re‸pairs subset.', /fewest changes/],
  ['p(X) :- #su‸cc(1, X).', /#succ\(X, Y\)/],
  ['#database d = "postgresql://me:secret@127.0.0.1/x". #table t from ‸d.', /^```dlv\n#database d\n```$/],
  ['#table t(a). #include "a.dl".\n=== a.dl\n‸t(X)?', /#table t\(a\)/],
  [
    '#table t(a, b). ‸#key t(a).',
    /^\*\*Key\.\*\* .*\n\n\*\*Violations.\*\* Not checked yet\.\n\n\*\*Repair\.\*\* .*deleted[^]*```dlv\n.*:-\n {4}\w/,
  ],
  ['#table t(a, b). #foreign t(b) -> ‸t(a).', /\*\*Cycle\.\*\* t → t\.[^]*---[^]*#table t\(a, b\)/],
  ['#table t(a). p(X) :- ‸t(X), ', /#table t\(a\)/],
  ['#table t(a). % ‸t(X)', /^$/],
  ['p. ‸ q.', /^$/],
];

for (const [text, expected] of HOVERS) {
  test(`hover at ${JSON.stringify(text)}`, async (t) => assert.match(await hoverText(t, text), expected));
}

test('in a large program, the stratum is the same whether few or many rules lie below', async (t) => {
  const chain = Array.from({ length: 600 }, (_, index) => `p${index + 1} :- not p${index}.`).join('\n');
  assert.match(await hoverText(t, `${chain} ‸p7?`), /Stratum 7\./);
  assert.match(await hoverText(t, `${chain} ‸p600?`), /Stratum 600\./);
});

test('violations show their rows as text, each with a link to its line', async (t) => {
  const { service, uri, position, folder, uriOf } = await fixture(t, '#table t(a, b). ‸#key t(a).');
  const row = (cell: string, line: number) => ({
    table: 't',
    values: ['k', cell],
    origin: { file: join(folder, 'a (1).csv'), line },
  });
  const examples = [[row('![x](https://x.test)', 2), row('<b>*', 3)]];
  const hover = service.hover(uri, position, ({ constraints }): ConstraintReport[] => [
    { constraint: constraints[0]!, violatingRows: 2, examples, violatingFacts: [], notes: [] },
  ]);
  const { value } = hover!.contents as MarkupContent;
  assert.match(value, /2 rows break it/);
  assert.ok(
    value.includes(`- t(k, "!\\[x\\](https\\://x.test)") — [a (1).csv:2](${uriOf('a (1).csv')}#L2)`),
    value,
  );
  assert.ok(value.includes('t(k, "\\<b\\>\\*")'), value);
});

test('comments and headers stay text', async (t) => {
  const text = await hoverText(
    t,
    '% [run](command:x) <img src=x>\n#table ‸t from "t.csv".\n=== t.csv\n1```,b\nx,2\n',
  );
  assert.match(text, /^````dlv\n#table t\("1```", b\)\n````\n\n\\\[run\\\]\(command:x\) \\<img src=x\\>/);
});

test('escaping covers what starts a block, and leaves ordinary names readable', () => {
  assert.deepEqual(['# a', '- a', '1. a', 'a\n\n    b', '_a_', 'zip_code'].map(escapeMarkdown), [
    '\\# a',
    '\\- a',
    '1\\. a',
    'a b',
    '\\_a\\_',
    'zip_code',
  ]);
  assert.equal(codeBlock('````'), '`````dlv\n````\n`````');
});
