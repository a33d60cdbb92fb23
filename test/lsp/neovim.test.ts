import assert from 'node:assert/strict';
import { execFile, spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { CLI } from '../support/cli';
import { scratchFolder } from '../support/scratch';

const skip = spawnSync('nvim', ['--version']).error && !process.env.CI && 'install Neovim (Debian: neovim)';

const PROBE = `
local function codes()
  return vim.tbl_map(function(each) return each.code .. ' on line ' .. (each.lnum + 1) end, vim.diagnostic.get(0))
end
local function await(what) vim.wait(60000, function() return vim.tbl_contains(codes(), what) end) return codes() end
local seen = { opened = await('undefined-predicate on line 4') }

vim.api.nvim_win_set_cursor(0, { 2, 0 })
vim.api.nvim_feedkeys('K', 'x', false)
vim.wait(60000, function() return #vim.api.nvim_list_wins() > 1 end)
local float = vim.api.nvim_win_get_buf(vim.api.nvim_list_wins()[2])
seen.hover = table.concat(vim.api.nvim_buf_get_lines(float, 0, -1, false), '\\n')

vim.api.nvim_buf_set_lines(0, 3, 4, false, { 'emp(ann, 2).' })
seen.edited = await('violated-constraint on line 4')
io.stdout:write(vim.fn.json_encode(seen))
`;

test('Neovim gets diagnostics and a hover with the set-up in the manual', { skip }, async (t) => {
  const manual = readFileSync(new URL('../../docs/other-editors.md', import.meta.url), 'utf8');
  const folder = scratchFolder(t, {
    'init.lua': /```lua\n([^]*?)```/.exec(manual)![1]!,
    'probe.lua': PROBE,
    'bin/repairlog': `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`,
    'bin/repairlog.cmd': `@"${process.execPath}" "${CLI}" %*\r\n`,
    'mes données.dl': '#table emp(name, ssn).\n#key emp(name).\nemp(ann, 1).\nepm(N, S)?\n',
  });
  chmodSync(join(folder, 'bin', 'repairlog'), 0o755);
  const env = {
    ...process.env,
    PATH: join(folder, 'bin') + delimiter + process.env.PATH,
    XDG_CACHE_HOME: folder,
    XDG_STATE_HOME: folder,
    XDG_DATA_HOME: folder,
  };
  const args = [
    '--headless',
    '-n',
    '-i',
    'NONE',
    '-u',
    'init.lua',
    'mes données.dl',
    '-c',
    'luafile probe.lua',
    '-c',
    'qall!',
  ];
  const { stdout, stderr } = await promisify(execFile)('nvim', args, { cwd: folder, env });

  assert.notEqual(stdout, '', stderr);
  const { opened, hover, edited } = JSON.parse(stdout);
  assert.deepEqual(opened, ['undefined-predicate on line 4']);
  assert.match(hover, /Key[^]*Repair/);
  assert.deepEqual(
    edited.sort(),
    [2, 3, 4].map((line) => `violated-constraint on line ${line}`),
  );
});
