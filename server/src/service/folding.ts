import { FoldingRangeKind, type FoldingRange } from 'vscode-languageserver-types';
import { startOfLine } from '../syntax/scan';
import { textOf, type Span } from '../syntax/source';
import type { Document } from '../syntax/tree';
import { rangeOf } from './locations';
import { groupsOf, spanOfGroup } from './symbols';

/** Long statements, the runs of one predicate's rules, runs of comments, and `% region` to `% endregion`. */
export function findFoldingRanges(document: Document): FoldingRange[] {
  const code = groupsOf(document).flatMap((group) => [
    spanOfGroup(group),
    ...group.slice(1).map(({ span }) => span),
  ]);
  return [...code.map(linesOf), ...commentRanges(document)]
    .filter(({ startLine, endLine }) => endLine > startLine)
    .sort((left, right) => left.startLine - right.startLine);
}

function linesOf(span: Span): FoldingRange {
  const { start, end } = rangeOf(span);
  return { startLine: start.line, endLine: end.line };
}

function commentRanges({ comments, file: { text } }: Document): FoldingRange[] {
  const ranges: FoldingRange[] = [];
  const regions: number[] = [];
  for (const comment of comments) {
    if (text.slice(startOfLine(text, comment.start), comment.start).trim() !== '') continue;
    const { startLine, endLine } = linesOf(comment);
    const marker = /^%+\s*#?(region|endregion)\b/.exec(textOf(comment))?.[1];
    const last = ranges.at(-1);
    if (marker === 'region') regions.push(startLine);
    else if (marker)
      ranges.push({ startLine: regions.pop() ?? endLine, endLine, kind: FoldingRangeKind.Region });
    else if (last?.kind === FoldingRangeKind.Comment && last.endLine === startLine - 1)
      last.endLine = endLine;
    else ranges.push({ startLine, endLine, kind: FoldingRangeKind.Comment });
  }
  return ranges;
}
