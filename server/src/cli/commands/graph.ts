import { type Command, Option } from 'commander';
import { loadProgram } from '../load-program';
import { addExamples, formatOption } from '../options';
import { writeOutput } from '../output';

interface Options {
  readonly format: 'dot' | 'svg';
  readonly contracted?: boolean;
  readonly rules?: boolean;
}

export function registerGraph(program: Command): void {
  const command = program
    .command('graph')
    .description('draw how the constraints, or the rules, tie the predicates together')
    .argument('<files...>', 'the .dl files')
    .addOption(formatOption(['dot', 'svg']))
    .addOption(
      new Option('--contracted', 'merge the predicates that universal constraints link').conflicts('rules'),
    )
    .option('--rules', 'draw the rules and their strata; the default for a plain program')
    .action(async (files: string[], { format, contracted, rules }: Options) => {
      const source = await loadProgram(files, { headers: 'local' });
      const { drawGraph, graphAsDot } = await import('../../service/graph/graph');
      const view = contracted ? 'contracted' : rules || source.kind === 'plain' ? 'rules' : 'constraints';
      await writeOutput(format === 'dot' ? graphAsDot(source, view) : (await drawGraph(source, view)).svg);
    });
  addExamples(command, [
    'graph shop.dl --format svg > shop.svg',
    'graph shop.dl --contracted',
    'graph paths.dl --rules',
  ]);
}
