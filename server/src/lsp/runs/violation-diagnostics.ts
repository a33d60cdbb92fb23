import { isAbsolute } from 'node:path';
import { Range, type Diagnostic, type DiagnosticRelatedInformation } from 'vscode-languageserver';
import type { Program } from '../../analysis/program';
import type { ConstraintReport } from '../../engine/results';
import { toDiagnostic, uriOfPath } from '../../service/locations';
import { contains } from './asked-queries';
import type { Carried } from './carry';
import { rowText } from './summary';

const MOST_ROWS_LINKED = 10;

/** The findings as the program's own document shows them, with links to the rows in data files. */
export function violationDiagnostics(program: Program, { reports, diagnostics }: Carried): Diagnostic[] {
  return diagnostics.flatMap((diagnostic) => {
    const report = reports.find(({ constraint }) => contains(constraint.statement.span, diagnostic.span));
    return inOwnDocument(program, [diagnostic])
      .map(toDiagnostic)
      .map((shown) => ({
        ...shown,
        relatedInformation: [
          ...(shown.relatedInformation ?? []),
          ...(report ? rowLinks(program, report) : []),
        ],
      }));
  });
}

function rowLinks({ documents }: Program, { examples }: ConstraintReport): DiagnosticRelatedInformation[] {
  const links = new Map<string, DiagnosticRelatedInformation>();
  for (const row of examples.flat()) {
    const { file, line } = row.origin ?? {};
    // Facts have diagnostics of their own.
    if (!file || !line || !isAbsolute(file) || documents.some((each) => each.file.path === file)) continue;
    const location = { uri: uriOfPath(file), range: Range.create(line - 1, 0, line - 1, 0) };
    links.set(`${line} ${file}`, { location, message: rowText(row) });
  }
  return [...links.values()].slice(0, MOST_ROWS_LINKED);
}

function inOwnDocument<D extends { span: { file: { path: string } } }>(
  program: Program,
  diagnostics: D[],
): D[] {
  return diagnostics.filter(({ span }) => span.file.path === program.documents[0]!.file.path);
}
