import { LocalDatabase } from '../duckdb';
import { cellAsText, fitsBigint, readingOfType } from '../duckdb-columns';
import { unreadable } from '../file-access';
import type { Source } from '../source';
import { quoteText } from '../sql';
import { withLiteralPath } from './literal-path';
import type { FileOptions } from './options';

function withParquet<Result>(
  path: string,
  database: LocalDatabase,
  use: (from: string) => Promise<Result>,
): Promise<Result> {
  return withLiteralPath(path, database, (literal) =>
    use(`read_parquet(${quoteText(literal)}, hive_partitioning = false)`).catch((error: Error) => {
      if ('code' in error || error.message.startsWith('INTERRUPT')) throw error;
      throw unreadable(
        `Cannot read ${path} as Parquet: ${error.message.split('\n')[0]!.replace(/^[\w ]+ Error: /, '')}`,
      );
    }),
  );
}

export async function openParquet(path: string, options: FileOptions): Promise<Source> {
  const database = await LocalDatabase.open();
  const described = await withParquet(path, database, (from) =>
    database.rows(`DESCRIBE FROM ${from}`),
  ).finally(() => database.close());
  return {
    headers: described.map(([name]) => name!),
    async read(columns, store) {
      const types = columns.map((column) => described[column]![1]!);
      const integers = types.map((type) => fitsBigint(type) && options.null === undefined);
      const cells = columns.map((column, index) => {
        const cell = `#${column + 1}`;
        const text = cellAsText(cell, types[index]!);
        const known = options.null === undefined ? text : `nullif(${text}, ${quoteText(options.null)})`;
        return `${integers[index] ? `CAST(${cell} AS BIGINT)` : known} AS c${index}`;
      });
      await withParquet(path, store.database, (from) =>
        store.fill(`SELECT ${cells.join()} FROM ${from}`, integers),
      );
      return { readings: types.map(readingOfType), spelling: { dates: options.dates } };
    },
  };
}
