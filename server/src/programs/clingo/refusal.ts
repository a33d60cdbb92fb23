// How a lowered program stops the solver when grounding meets a value that has no right result.
import { UserError } from '../../syntax/diagnostic';
import { LARGEST_INTEGER, SMALLEST_INTEGER } from './spelling';

const MESSAGES = {
  'integer-overflow': `A result does not fit the solver's integers, ${SMALLEST_INTEGER} to ${LARGEST_INTEGER}.`,
  'invalid-weight': 'The weight and the level of a weak constraint must be integers.',
} as const;

export type RefusalCode = keyof typeof MESSAGES;

/** The program writes this, a code and a site on the solver's standard error. */
export const REFUSAL_MARK = 'refusal:';

export class Refusal extends UserError {
  /** `site` counts into the `sites` of the lowering. */
  constructor(
    code: RefusalCode,
    readonly site = -1,
  ) {
    super(code, MESSAGES[code]);
  }
}

export function refusalIn(solverErrors: string): Refusal | undefined {
  const found = new RegExp(`^${REFUSAL_MARK} (\\S+) (-?\\d+)$`, 'm').exec(solverErrors);
  return found ? new Refusal(found[1] as RefusalCode, Number(found[2])) : undefined;
}
