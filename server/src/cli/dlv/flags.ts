// DLV's command line, which follows none of the conventions that a parser of options expects.
import { UserError } from '../../syntax/diagnostic';

export interface DlvFlags {
  files: string[];
  stdin?: boolean;
  silent?: boolean;
  /** Absent for all the answer sets. */
  limit?: number;
  maxint?: number;
  /** The predicates to show, each with whether its strong negation is shown too. */
  filter?: Map<string, boolean>;
  hideFacts?: boolean;
  reasoning?: 'brave' | 'cautious';
  witness?: boolean;
  /** From level 1 up; `Infinity` where there is no bound. */
  costBound?: number[];
  noMagic?: boolean;
  timeoutSeconds?: number;
}

/** These change only how DLV works, or lift a check that is not made here. */
const HARMLESS = /^-(O[A-Za-z0-9]*-?|nofinitecheck|wait)$/;

function misuse(flag: string, problem: string): UserError {
  return new UserError('usage', `${flag}: ${problem} See repairlog solve --help.`);
}

function count(flag: string, text: string): number {
  if (/^\d{1,10}$/.test(text) && Number(text) < 2 ** 31) return Number(text);
  throw misuse(flag, 'this needs a whole number, 0 or more, below 2147483648.');
}

function readSetting(flags: DlvFlags, flag: string): void {
  const [, name, value = ''] = /^([^=]*)(?:=(.*))?$/s.exec(flag)!;
  switch (name) {
    case '-n':
      flags.limit = value === 'all' ? undefined : count(flag, value) || undefined;
      break;
    case '-N':
      flags.maxint ??= count(flag, value);
      break;
    case '-filter':
    case '-pfilter': {
      const filter = (flags.filter ??= new Map<string, boolean>());
      for (const predicate of value.split(','))
        filter.set(predicate, name === '-filter' || !!filter.get(predicate));
      break;
    }
    case '-costbound':
      flags.costBound = value.split(',').map((entry) => (entry === '_' ? Infinity : count(flag, entry)));
      break;
    case '--timeout':
      flags.timeoutSeconds = Number(value);
      if (!(flags.timeoutSeconds > 0)) throw misuse(flag, 'this needs a number of seconds above 0.');
      break;
    default:
      throw misuse(flag, 'this flag is not supported.');
  }
}

export function readDlvFlags(args: readonly string[]): DlvFlags {
  const flags: DlvFlags = { files: [] };
  for (let index = 0; index < args.length; index++) {
    const arg = args[index]!;
    if (!arg.startsWith('-')) flags.files.push(arg);
    else if (arg === '--') flags.stdin = true;
    else if (arg === '-silent') flags.silent = true;
    else if (arg === '-nofacts') flags.hideFacts = true;
    else if (arg === '-brave' || arg === '-FB') flags.reasoning ??= 'brave';
    else if (arg === '-cautious' || arg === '-FC') flags.reasoning = 'cautious';
    else if (arg === '--witness') flags.witness = true;
    else if (arg === '-ODMS-') flags.noMagic = true;
    else if (arg === '--timeout') readSetting(flags, `${arg}=${args[++index] ?? ''}`);
    else if (!HARMLESS.test(arg)) readSetting(flags, arg);
  }
  if (flags.files.length === 0 && !flags.stdin)
    throw misuse('solve', 'name a file, or give -- to read standard input.');
  return flags;
}
