// Runs plain SQL on a PostgreSQL server, and prints the rows as CSV. Their values need no quotes.
import pg from 'pg';

const [url, sql] = process.argv.slice(2);
const client = new pg.Client(url);
await client.connect();
const { fields, rows } = await client.query({ text: sql, rowMode: 'array' });
await client.end();
process.stdout.write([fields.map(({ name }) => name), ...rows].map((row) => `${row.join(',')}\n`).join(''));
