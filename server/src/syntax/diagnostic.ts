import type { Span } from './source';

export type Severity = 'error' | 'warning' | 'information' | 'hint';

export interface Diagnostic {
  readonly code: string;
  readonly severity: Severity;
  readonly message: string;
  readonly span: Span;
  readonly related?: readonly { readonly span: Span; readonly message: string }[];
  /** Text that would mend the problem if it replaced `span`, such as the nearest name. */
  readonly replacement?: string;
}

/** A problem with the input or the surroundings. Fronts show it as a message, never with a stack trace. */
export class UserError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly span?: Span,
    /** As in a `Diagnostic`. */
    readonly replacement?: string,
  ) {
    super(message);
  }
}
