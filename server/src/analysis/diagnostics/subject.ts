import type { Statement } from '../../syntax/tree';
import type { CycleFinder } from '../cycles';
import type { Program } from '../program';
import type { Uses } from '../uses';

/** What each check looks at. */
export interface Subject {
  readonly program: Program;
  /** With constants substituted, and columns named as the user named them. */
  readonly written: readonly Statement[];
  /** Those of `written` that are not known to be flat, safe and free of singletons. */
  readonly unusual: readonly Statement[];
  /** Those of `written` that name columns, with every argument put in its position. */
  readonly relabelled: readonly Statement[];
  /** The atoms of `written`. */
  readonly uses: Uses['atoms'];
  /** Absent if the rules are plainly stratified. */
  readonly cycles?: CycleFinder;
}
