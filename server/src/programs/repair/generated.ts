// A generated program before it is printed.
import type { Program, Table } from '../../analysis/program';
import { UserError } from '../../syntax/diagnostic';
import type { Span } from '../../syntax/source';
import type { Query, Rule, WeakConstraint } from '../../syntax/tree';

export const REPAIR_STYLES = ['annotations', 'exceptions', 'updates'] as const;

export type RepairStyle = (typeof REPAIR_STYLES)[number];

export const TARGETS = ['dlv', 'clingo'] as const;

export type Target = (typeof TARGETS)[number];

export type GeneratedStatement = Rule | WeakConstraint | Query;

export interface Section {
  readonly comment: string;
  readonly statements: readonly GeneratedStatement[];
  /** Whether it fills tables, before any repair. */
  readonly givesRows?: boolean;
}

/** A reason why the answer sets may differ from the repairs, as one sentence. */
export interface Caveat {
  readonly reason: string;
  readonly span: Span;
}

export interface GeneratedProgram extends Pick<Program, 'kind' | 'dialect' | 'maxint'> {
  /** Paragraphs for the top of the file. */
  readonly header: readonly string[];
  readonly caveats: readonly Caveat[];
  /** Those that it has to declare. Their mappings are among the sections, and their facts are not. */
  readonly tables: readonly Table[];
  readonly sections: readonly Section[];
}

export function statementsOf(sections: readonly Section[]): GeneratedStatement[] {
  return sections.flatMap((section) => section.statements);
}

export function notExpressible(message: string, span?: Span): UserError {
  return new UserError('not-expressible', message, span);
}
