import { type Command, Option } from 'commander';
import { addExamples } from '../options';

export function registerLsp(program: Command): void {
  const command = program
    .command('lsp')
    .description('run the language server, for any editor')
    .option('--stdio', 'talk over standard input and output, as it always does')
    // Some clients add this, and the protocol's library reads it.
    .addOption(new Option('--clientProcessId <id>').hideHelp())
    .action(async () => (await import('../../lsp/server')).startServer());
  addExamples(command, ['lsp --stdio']);
}
