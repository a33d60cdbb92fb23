import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));
const sources = readdirSync(join(root, 'server', 'src'), { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => readFileSync(join(root, 'server', 'src', file), 'utf8'))
  .join('\n');
const page = readFileSync(join(root, 'docs', 'diagnostics.md'), 'utf8');
const documented = [...page.matchAll(/^\| `([a-z-]+)` /gm)].map(([, code]) => code);

test('every code in the source is in the manual', () => {
  const used = [...sources.matchAll(/(?:UserError\(|\bcode: |report\.\w+\()\s*'([a-z-]+)'/g)].map(
    ([, code]) => code,
  );
  assert.ok(used.includes('ric-cycle'));
  assert.deepEqual(
    [...new Set(used)].filter((code) => !documented.includes(code)),
    [],
  );
});

test('every code in the manual is in the source', () => {
  assert.deepEqual(
    documented.filter((code) => !sources.includes(`'${code}'`)),
    [],
  );
});
