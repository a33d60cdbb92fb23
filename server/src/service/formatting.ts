import type { FormattingOptions, TextEdit } from 'vscode-languageserver-types';
import { formattingEdits } from '../syntax/format';
import { statementsIn } from '../syntax/search';
import type { Span } from '../syntax/source';
import type { Document } from '../syntax/tree';
import { rangeOf } from './locations';

/** `within` is widened to whole statements. */
export function format(
  document: Document,
  { insertSpaces, tabSize }: FormattingOptions,
  within?: Span,
): TextEdit[] {
  const { file } = document;
  const touched = within ? statementsIn(document, within.start + 1, within.end - 1) : [];
  const from = Math.min(within?.start ?? 0, touched[0]?.span.start ?? Infinity);
  const to = Math.max(within?.end ?? Infinity, touched.at(-1)?.span.end ?? 0);
  return formattingEdits(document, insertSpaces ? ' '.repeat(tabSize) : '\t')
    .filter(({ start, end }) => start >= from && end <= to)
    .map(({ start, end, text }) => ({ range: rangeOf({ file, start, end }), newText: text }));
}
