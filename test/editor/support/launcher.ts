// Takes the place of desktop VS Code's executable for @vscode/test-electron, so that one suite serves both.
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from './code-server';
import { startWorkbench } from './workbench';

const [installation, folder, ...flags] = process.argv.slice(2) as [string, string, ...string[]];
const flag = (name: string) => flags.find((each) => each.startsWith(`--${name}=`))!;
const valueOf = (name: string) => flag(name).slice(name.length + 3);

const { browser, page, remote, open } = await startWorkbench(
  JSON.parse(installation),
  ['--disable-workspace-trust', '--enable-smoke-test-driver'],
  [flag('remote-debugging-port')],
);

async function finish(code: number) {
  await browser.close();
  process.exit(code);
}

const log = createWriteStream(join(CACHE, 'workbench.log'));
setTimeout(() => finish(1), Number(valueOf('time-limit')));
await page.exposeFunction('codeAutomationLog', (type: string, args: unknown[]) =>
  log.write(`${type} ${args.join(' ')}\n`),
);
await page.exposeFunction('codeAutomationExit', finish);
await open(
  folder,
  ['extensionDevelopmentPath', 'extensionTestsPath'].map((name) => [name, remote(valueOf(name))]),
);
