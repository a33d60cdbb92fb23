// A check takes time, and its findings outlive edits elsewhere in the file. This moves them along.
import { groupBy } from '../../analysis/digraph';
import type { Program } from '../../analysis/program';
import type { RowOrigin } from '../../data/tables';
import type { ConstraintReport } from '../../engine/results';
import type { Diagnostic } from '../../syntax/diagnostic';
import { lineOf, textOf, type Span } from '../../syntax/source';
import { contains } from './asked-queries';
import type { Findings } from './messages';

export interface Carried {
  readonly reports: readonly ConstraintReport[];
  readonly diagnostics: readonly Diagnostic[];
}

/** The findings in the present program. What was in a statement that has since changed is dropped. */
export function carry(findings: Findings, program: Program): Carried {
  const present = groupBy(
    program.statements.map(({ span }) => span),
    identity,
  );
  const moved = new Map<Span, Span | undefined>();
  for (const [key, spans] of groupBy(findings.statements, identity)) {
    spans.forEach((span, copy) => moved.set(span, present.get(key)?.[copy]));
  }
  const onLine = groupBy(findings.statements, (span) => `${lineOf(span)} ${span.file.path}`);
  const documents = new Set(findings.statements.map(({ file }) => file.path));

  const span = (old: Span): Span | undefined => {
    const holds = (statement: Span): boolean => contains(statement, old);
    const statement =
      onLine.get(`${lineOf(old)} ${old.file.path}`)?.find(holds) ?? findings.statements.find(holds);
    const now = statement && moved.get(statement);
    return (
      now && {
        file: now.file,
        start: old.start - statement.start + now.start,
        end: old.end - statement.start + now.start,
      }
    );
  };
  const origin = (old: RowOrigin | undefined): RowOrigin | undefined => {
    if (!old || !documents.has(old.file)) return old;
    const statement = onLine.get(`${old.line} ${old.file}`)?.[0];
    const now = statement && moved.get(statement);
    return { file: old.file, line: now && lineOf(now) };
  };

  return {
    reports: findings.reports.flatMap(({ span: old, ...report }) => {
      const now = span(old);
      const constraint = program.constraints.find(({ statement }) => now && contains(statement.span, now));
      if (!constraint) return [];
      const examples = report.examples.map((rows) =>
        rows.map((row) => ({ ...row, origin: origin(row.origin) })),
      );
      return {
        ...report,
        constraint,
        examples,
        violatingFacts: report.violatingFacts.flatMap((fact) => span(fact) ?? []),
      };
    }),
    diagnostics: findings.diagnostics.flatMap((diagnostic) => {
      const now = span(diagnostic.span);
      const related = diagnostic.related?.flatMap(({ message, span: old }) => {
        const place = span(old);
        return place ? { message, span: place } : [];
      });
      return now ? { ...diagnostic, span: now, related } : [];
    }),
  };
}

function identity(span: Span): string {
  return `${span.file.path}\0${textOf(span)}`;
}
