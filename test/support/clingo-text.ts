import { clingoPrinter } from '../../server/src/programs/clingo/readable';
import type { LogicProgram } from '../../server/src/programs/clingo/scope';
import type { Query } from '../../server/src/syntax/tree';

/** The whole program, with no comments between its statements. */
export function printForClingo(program: LogicProgram, queries: readonly Query[] = []): string {
  const printer = clingoPrinter(program);
  const statements = [...program.rules, ...program.weakConstraints].map(printer.statement);
  return [...statements, ...queries.map(printer.query), printer.support()].join('\n');
}
