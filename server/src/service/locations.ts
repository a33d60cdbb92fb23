// Between the editor's URIs and positions, and the tree's files and offsets.
import { isAbsolute } from 'node:path';
import {
  DiagnosticSeverity,
  type Diagnostic as EditorDiagnostic,
  type Location,
  type Position,
  type Range,
} from 'vscode-languageserver-types';
import { URI } from 'vscode-uri';
import type { Diagnostic } from '../syntax/diagnostic';
import { endOfLine } from '../syntax/scan';
import { GENERATED, lineAndColumn, lineStarts, type SourceFile, type Span } from '../syntax/source';

/** An untitled document that is meant for some folder gets its path there, so that relative paths hold. */
export function pathOfUri(uri: string): string {
  const { scheme, fsPath } = URI.parse(uri);
  return scheme === 'file' || (scheme === 'untitled' && isAbsolute(fsPath)) ? fsPath : uri;
}

export function uriOfPath(path: string): string {
  return isAbsolute(path) ? URI.file(path).toString() : path;
}

const uris = new WeakMap<SourceFile, string>();

export function sourceFileOf(uri: string, text: string): SourceFile {
  const file = { path: pathOfUri(uri), text };
  uris.set(file, uri);
  return file;
}

/** For an open document, its URI as the editor spells it. */
export function uriOf(file: SourceFile): string {
  let uri = uris.get(file);
  if (uri === undefined) uris.set(file, (uri = uriOfPath(file.path)));
  return uri;
}

export function positionAt(file: SourceFile, offset: number): Position {
  const { line, column } = lineAndColumn(file, offset);
  return { line: line - 1, character: column - 1 };
}

export function offsetAt(file: SourceFile, { line, character }: Position): number {
  const start = lineStarts(file)[line];
  return start === undefined ? file.text.length : Math.min(start + character, endOfLine(file.text, start));
}

export function rangeOf({ file, start, end }: Span): Range {
  return { start: positionAt(file, start), end: positionAt(file, end) };
}

export function spanOfRange(file: SourceFile, range: Range): Span {
  return { file, start: offsetAt(file, range.start), end: offsetAt(file, range.end) };
}

export function locationOf(span: Span): Location {
  return { uri: uriOf(span.file), range: rangeOf(span) };
}

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
} as const;

export function toDiagnostic({ code, severity, message, span, related }: Diagnostic): EditorDiagnostic {
  const relatedInformation = related
    ?.filter((note) => note.span !== GENERATED)
    .map((note) => ({ location: locationOf(note.span), message: note.message }));
  const diagnostic = {
    source: 'repairlog',
    code,
    severity: SEVERITIES[severity],
    message,
    range: rangeOf(span),
  };
  return relatedInformation ? { ...diagnostic, relatedInformation } : diagnostic;
}
