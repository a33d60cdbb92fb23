import type { Command } from 'commander';
import { interruption, stopOnSignals } from '../exit';
import { addExamples } from '../options';
import { writeOutput } from '../output';

export function registerInit(program: Command): void {
  const command = program
    .command('init')
    .description('print a database file for some data, with the constraints in its catalogue')
    .argument('<sources...>', 'CSV, JSON, Parquet, SQLite or DuckDB files, a postgresql:// URL, or env:NAME')
    .action(async (sources: string[]) => {
      stopOnSignals();
      const { databaseFileFor } = await import('../../service/init');
      await writeOutput(await databaseFileFor(sources, process.cwd(), { signal: interruption }));
    });
  addExamples(command, [
    'init students.csv courses.csv > school.dl',
    'init shop.sqlite > shop.dl',
    'init postgresql://ann@localhost/shop > shop.dl',
    'init env:SHOP_URL > shop.dl',
  ]);
}
