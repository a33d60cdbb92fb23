import { matchingColumns } from '../analysis/names';
import type { Table } from '../analysis/program';
import { UserError } from '../syntax/diagnostic';
import { nearestName } from '../syntax/nearest-name';
import { unreadable } from './file-access';
import type { Source } from './source';

/** For each of the table's columns, the source's column that it is. */
export function pickColumns(table: Table, source: Pick<Source, 'headers' | 'positional'>): number[] {
  const { headers } = source;
  const columns = table.columns!;
  const positional = source.positional || (table.source?.kind === 'database' && table.source.imported);
  if (!table.listsColumns) {
    const same =
      columns.length === headers.length &&
      (positional || columns.every(({ name }, at) => name === headers[at]));
    if (!same) throw unreadable(`The columns of ${table.name} changed since its header was read. Run again.`);
    return [...headers.keys()];
  }
  return columns.map(({ name, span }, index) => {
    const fail = (message: string): Error => new UserError('unknown-column', message, span);
    if (positional) {
      const column = /^[1-9]\d*$/.test(name) ? Number(name) - 1 : index;
      if (column < headers.length) return column;
      throw fail(
        `${name} would be column ${column + 1}, but the source of ${table.name} has only ${headers.length}.`,
      );
    }
    const [column, other] = matchingColumns(headers, name);
    if (other !== undefined)
      throw fail(`Both "${headers[column!]}" and "${headers[other]}" match the column ${name}.`);
    if (column !== undefined) return column;
    const nearest = nearestName(name, headers);
    const present = `Its columns are ${headers.slice(0, 30).join(', ').slice(0, 600)}${headers.length > 30 ? ', …' : '.'}`;
    const noHeader =
      table.source?.kind === 'file' ? ' If the file has no header, add `with header = false`.' : '';
    throw fail(
      `The source of ${table.name} has no column ${name}. ${nearest ? `Did you mean ${nearest}?` : present + noHeader}`,
    );
  });
}
