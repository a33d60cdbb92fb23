// Picks, from a program's diagnostics, what to show in one of its documents.
import { basename } from 'node:path';
import { resolvePath } from '../analysis/documents';
import type { Program } from '../analysis/program';
import { counted } from '../analysis/report';
import type { Diagnostic } from '../syntax/diagnostic';
import { gapAround } from '../syntax/search';
import { lineOf, textOf } from '../syntax/source';
import type { Document } from '../syntax/tree';

const MOST_SHOWN = 1000;
const MOST_RELATED = 10;
const LONGEST_GAP = 10_000;

/** What a file that includes this one may well supply. */
const MISSING_NAMES = new Set(['undefined-predicate', 'unknown-table', 'unknown-column', 'unknown-database']);

/** Other tools claim `.dl` too. One remark does for such a file, in place of an error on every line. */
export function otherLanguage({ file, diagnostics }: Document): Diagnostic | undefined {
  const found = diagnostics.length > 0 ? /^[ \t]*\.decl(?=\s)/m.exec(file.text) : null;
  if (!found) return undefined;
  const end = found.index + found[0].length;
  const message =
    'This looks like a Soufflé program, which Repairlog does not read. Switch the language of this file.';
  return {
    code: 'other-language',
    severity: 'information',
    message,
    span: { file, start: end - '.decl'.length, end },
  };
}

/**
 * `program` has the document as its entry, and `outer` is a program that includes it, if there is one.
 * `filesOf` gives the paths that including a path brings in.
 */
export function diagnosticsIn(
  program: Program,
  outer: Program | undefined,
  filesOf: (path: string) => ReadonlySet<string>,
): Diagnostic[] {
  const document = program.documents[0]!;
  const remark = otherLanguage(document);
  if (remark) return [remark];

  const place = ({ code, span }: Diagnostic): string => `${code} ${span.start} ${span.file.path}`;
  const inOuter = outer && new Set(outer.diagnostics.map(place));
  const unread = namesInBrokenText(program);
  const isExcused = (each: Diagnostic): boolean =>
    inOuter?.has(place(each)) === false || unread.has(textOf(each.span));
  const standing = program.diagnostics.filter((each) => !MISSING_NAMES.has(each.code) || !isExcused(each));
  const isOwn = ({ span }: Diagnostic): boolean => span.file.path === document.file.path;
  const elsewhere = standing.filter((each) => each.severity === 'error' && !isOwn(each));
  const shown = [...errorsOfIncludes(document, elsewhere, filesOf), ...standing.filter(isOwn)];
  if (shown.length <= MOST_SHOWN) return shown;
  const rank = ({ severity }: Diagnostic): number =>
    ['error', 'warning', 'information', 'hint'].indexOf(severity);
  return shown.sort((left, right) => rank(left) - rank(right)).slice(0, MOST_SHOWN);
}

/** While a rule or a declaration is half typed, the uses of what it defines are not to blame. */
function namesInBrokenText({ documents }: Program): Set<string> {
  const gaps = documents.flatMap((document) =>
    document.diagnostics.map(({ span }) => textOf(gapAround(document, span.start))),
  );
  return new Set(
    [...new Set(gaps)].flatMap((text) => text.slice(0, LONGEST_GAP).replace(/%.*/g, '').match(/\w+/g) ?? []),
  );
}

/** An included file may not be open, so its errors show at the `#include`. */
function errorsOfIncludes(
  document: Document,
  errors: readonly Diagnostic[],
  filesOf: (path: string) => ReadonlySet<string>,
): Diagnostic[] {
  if (errors.length === 0) return [];
  return document.statements.flatMap((statement): Diagnostic[] => {
    if (statement.kind !== 'include') return [];
    const paths = filesOf(resolvePath(statement.path));
    const inside = errors.filter(({ span }) => paths.has(span.file.path));
    const [first] = inside;
    if (!first) return [];
    const others = inside.length > 1 ? ` (and ${counted(inside.length - 1, 'more error')})` : '';
    const message = `${basename(first.span.file.path)}, line ${lineOf(first.span)}: ${first.message}${others}`;
    return [
      {
        code: first.code,
        severity: 'error',
        message,
        span: statement.path.span,
        related: inside.slice(0, MOST_RELATED),
      },
    ];
  });
}
