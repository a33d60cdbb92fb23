import type { Statement } from '../../syntax/tree';
import type { Program } from '../program';

/** What each check looks at. */
export interface Subject {
  readonly program: Program;
  /** With constants substituted, and columns named as the user named them. */
  readonly written: readonly Statement[];
  /** The same statements, in the same order, with every argument in its position. */
  readonly resolved: readonly Statement[];
}
