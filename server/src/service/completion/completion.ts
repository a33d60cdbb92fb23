import { InsertTextFormat, type CompletionItem, type CompletionList } from 'vscode-languageserver-types';
import type { Program } from '../../analysis/program';
import type { Cursor } from '../cursor';
import type { Host } from '../host';
import { rangeOf } from '../locations';
import { matchesLoosely } from '../matching';
import { suggestInDirective } from './in-directive';
import { suggestInRule } from './in-rule';
import { suggestInSql, suggestPaths } from './in-string';
import type { Suggestion } from './suggestion';

/** The editor asks again as the word grows. */
const MOST_ITEMS = 200;

export interface CompletionOptions {
  readonly snippets: boolean;
  /** The character that made the editor ask, if the user did not. */
  readonly trigger?: string;
}

/** These are worth a list only inside a string: elsewhere a dot ends a statement and a slash divides. */
const STRING_TRIGGERS = ['"', '/', '.'];

export const COMPLETION_TRIGGERS = ['#', ...STRING_TRIGGERS];

export async function complete(
  cursor: Cursor,
  program: Program,
  host: Host,
  { snippets, trigger }: CompletionOptions,
): Promise<CompletionList> {
  const isIdle = !cursor.inString && STRING_TRIGGERS.includes(trigger ?? '');
  const { word, suggestions } = isIdle ? { word: '', suggestions: [] } : await suggest(cursor, program, host);
  const matching = suggestions.filter(({ label }) => matchesLoosely(label, word));
  const isIncomplete = matching.length > MOST_ITEMS;
  const begins = ({ label }: Suggestion): boolean => label.startsWith(word);
  const chosen = isIncomplete
    ? [...matching.filter(begins), ...matching.filter((each) => !begins(each))]
    : matching;

  const range = rangeOf({ file: cursor.file, start: cursor.offset - word.length, end: cursor.offset });
  const items = chosen
    .slice(0, MOST_ITEMS)
    .map(({ label, kind, text = label, details }, index): CompletionItem => {
      const { snippet, ...shown } = details?.() ?? {};
      const asSnippet = snippets && snippet !== undefined;
      return {
        label,
        kind,
        ...shown,
        sortText: String(index).padStart(3, '0'),
        textEdit: { range, newText: asSnippet ? snippet : text },
        insertTextFormat: asSnippet ? InsertTextFormat.Snippet : InsertTextFormat.PlainText,
      };
    });
  return { isIncomplete, items };
}

async function suggest(
  cursor: Cursor,
  program: Program,
  host: Host,
): Promise<{ word: string; suggestions: Suggestion[] }> {
  const { typed } = cursor;
  if (!cursor.inString) {
    if (/^\d/.test(typed)) return { word: typed, suggestions: [] };
    const inDirective = typed.startsWith('#') ? undefined : suggestInDirective(cursor, program);
    return { word: typed, suggestions: inDirective ?? suggestInRule(cursor, program) };
  }
  if (cursor.before[0]?.image === '#sql') {
    const word = typed.split(/\W/).at(-1)!;
    return { word, suggestions: suggestInSql(cursor, word, program) };
  }
  const word = typed.split(/[/\\]/).at(-1)!;
  return { word, suggestions: await suggestPaths(cursor, word, host) };
}
