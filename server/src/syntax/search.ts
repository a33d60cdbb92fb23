// Finds statements and comments by their place, in a time that hardly depends on the size of the file.
import type { Span } from './source';
import type { Document, Statement } from './tree';

/** The index of the first item that ends at or after `offset`. The items are in order and do not overlap. */
export function firstEndingFrom<Item>(
  items: readonly Item[],
  offset: number,
  spanOf: (item: Item) => Span,
): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spanOf(items[middle]!).end < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Those that touch the stretch, if only with an end. */
export function statementsIn({ statements }: Document, start: number, end: number): Statement[] {
  const found: Statement[] = [];
  let index = firstEndingFrom(statements, start, (statement) => statement.span);
  for (; index < statements.length && statements[index]!.span.start <= end; index++)
    found.push(statements[index]!);
  return found;
}

export function statementAt(document: Document, offset: number): Statement | undefined {
  return statementsIn(document, offset, offset).at(-1);
}

/** The text around `offset` that lies between whole statements. */
export function gapAround({ statements, file }: Document, offset: number): Span {
  const next = firstEndingFrom(statements, offset + 1, (statement) => statement.span);
  return {
    file,
    start: statements[next - 1]?.span.end ?? 0,
    end: statements[next]?.span.start ?? file.text.length,
  };
}

/** A cursor right after a name is still on it. */
export function touches(span: Span, start: number, end = start): boolean {
  return span.start <= end && start <= span.end;
}
