import { CompletionItemKind } from 'vscode-languageserver-types';

export interface Suggestion {
  readonly label: string;
  readonly kind: CompletionItemKind;
  /** What is written in a client that has no snippets; the label if absent. */
  readonly text?: string;
  /** Worked out only for the few suggestions that are sent. */
  readonly details?: () => {
    readonly detail?: string;
    readonly documentation?: string;
    readonly snippet?: string;
  };
}

export function words(...labels: string[]): Suggestion[] {
  return labels.map((label) => ({ label, kind: CompletionItemKind.Keyword }));
}

export function escapeSnippet(text: string): string {
  return text.replace(/[$}\\]/g, '\\$&');
}
