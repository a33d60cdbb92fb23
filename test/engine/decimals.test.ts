import assert from 'node:assert/strict';
import { test } from 'node:test';
import { exactAnswers, programOf, sharedEngine } from '../support/engine';

const engine = sharedEngine();
const PAY =
  'pay(ann, 10.5). pay(ann, 20). pay(bob, 7.25). pay(cy, null). #key pay(1). total(S) :- S = #sum{P,N : pay(N,P)}.';

const ask = async (text: string) => (await exactAnswers(engine, await programOf(`${PAY} ${text}`)))[0];

test('the solver adds and subtracts decimals exactly', async () => {
  assert.deepEqual(await ask('total(S), T = S - 0.125?'), {
    cautious: [],
    brave: [
      [17.75, 17.625],
      [27.25, 27.125],
    ],
  });
  assert.deepEqual((await ask('total(S), S > 18?')).brave, [[27.25]]);
});

test('the solver refuses to multiply decimals, or to mix them with a count', async () => {
  for (const query of ['total(S), T = S * 2?', 'total(S), S > #count{N : pay(N,_)}?']) {
    await assert.rejects(ask(query), { code: 'integer-overflow', message: /only add and subtract decimals/ });
  }
});
