import type { SelectionRange } from 'vscode-languageserver-types';
import { statementAt, touches } from '../syntax/search';
import type { Span } from '../syntax/source';
import type { Document } from '../syntax/tree';
import { childrenOf, type TreeNode } from '../syntax/walk';
import { rangeOf } from './locations';
import { occurrenceAt } from './occurrences';

/** Grows from the name at the cursor through the terms and literals around it to the statement. */
export function findSelectionRange(document: Document, offset: number): SelectionRange {
  const { file } = document;
  let outer: Span = { file, start: 0, end: file.text.length };
  let selection: SelectionRange = { range: rangeOf(outer) };
  const narrowTo = (span: Span): void => {
    if (span.start < outer.start || span.end > outer.end || span.end - span.start === outer.end - outer.start)
      return;
    selection = { range: rangeOf((outer = span)), parent: selection };
  };
  let node: TreeNode | undefined = statementAt(document, offset);
  for (; node; node = childrenOf(node).findLast(({ span }) => touches(span, offset))) narrowTo(node.span);
  narrowTo(occurrenceAt(document, offset)?.span ?? outer);
  return selection;
}
