// What the command leaves behind when it is cut short.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, test, type TestContext } from 'node:test';
import { CLI, outcomeOf, startRepairlog } from '../support/cli';
import { ENDLESS } from '../support/endless';
import { scratchFolder } from '../support/scratch';

const needsPosix = { skip: process.platform === 'win32' && 'needs POSIX signals and limits' };

const MANY_ROWS = {
  't.csv': `id,name\n${Array.from({ length: 60_000 }, (_, row) => `${row % 59_000},name${row}`).join('\n')}`,
  'a.dl': '#table t from "t.csv". #key t(id). t(I, N)?',
};

/** With a temporary folder of its own, so that anything left in it shows. */
function surroundings(t: TestContext, files: Record<string, string>) {
  const cwd = scratchFolder(t, files);
  const temporary = join(scratchFolder(t), 'tmp');
  mkdirSync(temporary);
  const assertNothingLeft = () =>
    assert.deepEqual([readdirSync(temporary), readdirSync(cwd).sort()], [[], Object.keys(files).sort()]);
  return { cwd, env: { TMPDIR: temporary, TEMP: temporary }, assertNothingLeft };
}

function inShell(script: string, { cwd, env }: ReturnType<typeof surroundings>, ...args: string[]) {
  return outcomeOf(
    spawn('sh', ['-c', script, 'sh', process.execPath, CLI, ...args], {
      cwd,
      env: { ...process.env, ...env },
    }),
  );
}

describe('a command that is cut short', { concurrency: 2 }, () => {
  for (const format of ['table', 'csv', 'json']) {
    test(`ends quietly when the reader of its ${format} goes away`, async (t) => {
      const place = surroundings(t, MANY_ROWS);
      const child = startRepairlog(['query', 'a.dl', '--format', format], place);
      child.stdout.once('data', () => child.stdout.destroy());
      const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'close')]);
      assert.deepEqual([stderr, code], ['', 0]);
      place.assertNothingLeft();
    });
  }

  test('ends on Ctrl-C while the solver runs', needsPosix, async (t) => {
    const place = surroundings(t, {
      'a.dl': `first. first? ${ENDLESS.replace(':- pigeon(P), not placed(P).', 'out :- pigeon(P), not placed(P).')} out?`,
    });
    const child = startRepairlog(['query', 'a.dl'], place);
    child.stdout.on('data', (chunk) => String(chunk).includes('answers') && child.kill('SIGINT'));
    const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'close')]);
    assert.deepEqual([stderr, code], ['', 130]);
    place.assertNothingLeft();
  });

  test('ends on a signal while its reader is stuck', needsPosix, async (t) => {
    const place = surroundings(t, MANY_ROWS);
    const child = startRepairlog(['query', 'a.dl', '--format', 'csv'], place);
    await once(child.stdout, 'readable');
    child.kill('SIGTERM');
    assert.deepEqual(await once(child, 'exit'), [143, null]);
    child.stdout.destroy();
    place.assertNothingLeft();
  });

  test('leaves no export when the files cannot grow', needsPosix, async (t) => {
    const place = surroundings(t, MANY_ROWS);
    const { stdout, stderr, code } = await inShell(
      'trap "" XFSZ; ulimit -f 100; exec "$@"',
      place,
      'repairs',
      'a.dl',
      '--write',
      'out',
    );
    assert.match(
      stderr,
      /^repairlog: error: Cannot write out: .* Nothing was written\. \[export-failed\]\n$/,
    );
    assert.deepEqual([stdout, code], ['', 2]);
    place.assertNothingLeft();
  });

  test(
    'says so when its output goes to a full disk',
    { skip: !existsSync('/dev/full') && 'needs /dev/full' },
    async (t) => {
      const place = surroundings(t, MANY_ROWS);
      const { stderr, code } = await inShell(
        'exec "$@" > /dev/full',
        place,
        'query',
        'a.dl',
        '--format',
        'csv',
      );
      assert.deepEqual(
        [stderr, code],
        ['repairlog: error: The output is incomplete: the disk is full. [output-failed]\n', 2],
      );
      place.assertNothingLeft();
    },
  );

  const hasScript = process.platform === 'linux' && spawnSync('script', ['--version']).status === 0;
  test(
    'sends no control character of the data to a terminal, even as CSV',
    { skip: !hasScript && 'needs script(1)' },
    async (t) => {
      const place = surroundings(t, { ...MANY_ROWS, 't.csv': 'id,name\n1,\x1b]0;title\x07\n' });
      const { stdout } = await inShell(
        'N="$1" C="$2" script -qec \'"$N" "$C" query a.dl --format csv\' /dev/null </dev/null',
        place,
      );
      assert.ok(stdout.includes('\\u001b]0;title\\u0007'), stdout);
    },
  );
});
