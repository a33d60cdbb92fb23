import { blockedColumns, columnsInWords } from '../describe';
import { predicateKey } from '../program';
import type { Report } from '../report';
import type { Subject } from './subject';

export function ricNotNull({ program }: Subject, report: Report): void {
  for (const { statement, core } of program.constraints) {
    const [ric] = core;
    if (ric?.kind !== 'ric') continue;
    const target = predicateKey(ric.head[0]!);
    const blocked = blockedColumns(program, ric);
    const table = program.tables.get(target);
    if (blocked.length === 0 || !table?.columns) continue;
    const message =
      `Only deletion repairs this constraint: a row inserted into ${table.name} would have null ` +
      `in ${columnsInWords(program, target, blocked)}, where no null is allowed.`;
    report.information('ric-not-null', statement.span, message);
  }
}
