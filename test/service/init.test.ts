import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { createEngine } from '../../server/src/engine/create-engine';
import { databaseFileFor } from '../../server/src/service/init';
import { skipWithoutPostgres, startPostgres } from '../support/postgres';
import { scratchFolder } from '../support/scratch';
import { answersAsText, asSet, openValid } from '../support/sql-answers';
import { createDatabaseFile } from '../support/tables';

const engine = createEngine();
after(() => engine.close());

const SCHEMA = `
  CREATE TABLE "Customer" (id INTEGER PRIMARY KEY, "E-Mail" TEXT UNIQUE, name TEXT NOT NULL);
  CREATE TABLE "2024 orders" (customer INTEGER REFERENCES "Customer", number INTEGER, PRIMARY KEY (number, customer));
  INSERT INTO "Customer" VALUES (1, NULL, 'ann'); INSERT INTO "2024 orders" VALUES (1, 7);`;

const STATEMENTS = [
  '#table table_2024_orders(customer, number) from DB "SELECT * FROM \\"2024 orders\\"".',
  '#key table_2024_orders(number, customer).',
  '#notnull table_2024_orders(customer, number).',
  '#foreign table_2024_orders(customer) -> customer(id).',
  '#table customer(id, e_mail, name) from DB.',
  '#key customer(id).',
  '#key customer(e_mail).',
  '#notnull customer(id, name).',
];

async function checkDraft(text: string, database: string, folder: string) {
  assert.ok(text.replace(/\n+/g, '\n').includes(STATEMENTS.join('\n').replaceAll('DB', database)), text);
  assert.deepEqual((await answersAsText(engine, text, folder)).cautious, asSet([['1', '7']]));
  assert.equal((await engine.check(await openValid(text, folder))).consistent, true);
}

for (const kind of ['sqlite', 'duckdb']) {
  test(`the constraints in the catalogue of a ${kind} file are declared`, async (t) => {
    const folder = scratchFolder(t);
    await createDatabaseFile(join(folder, `Shop.${kind}`), SCHEMA);
    const text = await databaseFileFor([join(folder, `Shop.${kind}`)], folder, {});
    assert.ok(text.startsWith(`#database shop = "Shop.${kind}".`));
    await checkDraft(text, 'shop', folder);
  });
}

test(
  'so are those of PostgreSQL, in every schema, and the password is left out',
  { skip: skipWithoutPostgres },
  async (t) => {
    const server = await startPostgres();
    t.after(() => server.stop());
    await server.run(`${SCHEMA} CREATE UNIQUE INDEX ON "Customer" (name) WHERE id > 5;
    CREATE SCHEMA sales; CREATE TABLE sales.lead (who INTEGER REFERENCES "Customer", n INTEGER, UNIQUE (who) INCLUDE (n))`);
    const text = await databaseFileFor([server.url.replace('@', ':hunter2@')], process.cwd(), {});
    assert.ok(text.startsWith(`#database db = "${server.url}".`));
    assert.ok(
      text.includes('#key sales_lead(who).\n#foreign sales_lead(who) -> customer(id).') &&
        !text.includes('#key customer(name)'),
    );
    await checkDraft(text, 'db', process.cwd());
  },
);

test('files become tables, with their dates declared and what was guessed in comments', async (t) => {
  const folder = scratchFolder(t, {
    'data/Über uns.csv': 'Staff list\nStaff ID;Hired;Left\n1;31.01.2024;01/02/2024\n',
    'not.json': '[{"a\\"). x(\\n": 1, "a b": 2, "A-B": 3, "名": 4, "%": 5}]',
  });
  const text = await databaseFileFor(['data/Über uns.csv', 'not.json'], folder, {});
  assert.match(text, /^% The header was found on line 2/);
  assert.match(text, /% The column left has dates/);
  assert.match(text, /^#table uber_uns\(staff_id, hired: date, left\) from "data\/Über uns\.csv"\.$/m);
  assert.deepEqual(
    (await answersAsText(engine, text, folder)).cautious,
    asSet([['1', '2024-01-31', '01/02/2024']]),
  );
  assert.deepEqual(
    (await answersAsText(engine, `${text} not2(A, B, C, D, E)?`, folder)).cautious,
    asSet([['1', '2', '3', '4', '5']]),
  );
  await assert.rejects(databaseFileFor(['missing.csv'], folder, {}), {
    code: 'source-unreadable',
    message: /no such file/,
  });
});
