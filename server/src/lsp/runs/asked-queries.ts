import type { Position } from 'vscode-languageserver';
import type { Program } from '../../analysis/program';
import { offsetAt } from '../../service/locations';
import type { Diagnostic } from '../../syntax/diagnostic';
import { lineAndColumn, type Span } from '../../syntax/source';
import type { Query, SqlQuery, Statement } from '../../syntax/tree';
import { isQuery } from '../../syntax/walk';
import type { QueryPlace } from './messages';

/** The query at the position, or on its line, or after it; failing those, the last. */
export function queryAt(
  { documents, statements }: Program,
  position?: Position,
): Query | SqlQuery | undefined {
  const { file } = documents[0]!;
  const queries = statements.filter(isQuery);
  const own = queries.filter(({ span }) => span.file.path === file.path);
  if (!position) return own.at(-1) ?? queries.at(-1);
  const offset = offsetAt(file, position);
  return (
    own.find(({ span }) => span.start <= offset && offset < span.end) ??
    own.findLast(
      ({ span }) => span.end <= offset && lineAndColumn(file, span.end).line === position.line + 1,
    ) ??
    own.find(({ span }) => span.start > offset) ??
    own.at(-1) ??
    queries.at(-1)
  );
}

/** Drops the queries that are not asked, whose mistakes are then no obstacle. */
export function withQueries(program: Program, asked: QueryPlace | 'all' | 'none'): Program {
  const isAsked = ({ span }: Statement): boolean =>
    typeof asked === 'string' ? asked === 'all' : span.file.path === asked.path && span.start === asked.start;
  const others = program.statements.filter((statement) => isQuery(statement) && !isAsked(statement));
  return {
    ...program,
    queries: program.queries.filter(isAsked),
    diagnostics: program.diagnostics.filter(
      ({ span }) => !others.some((other) => contains(other.span, span)),
    ),
  };
}

export function firstError({ diagnostics }: Program): Diagnostic | undefined {
  return diagnostics.find(({ severity }) => severity === 'error');
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.file.path === inner.file.path && outer.start <= inner.start && inner.end <= outer.end;
}

export function placeOf({ span }: Query | SqlQuery): QueryPlace {
  return { path: span.file.path, start: span.start };
}
