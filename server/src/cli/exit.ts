// How a command ends. None calls `process.exit`, so that its `finally` blocks always clean up.

export const EXIT = { done: 0, inconsistent: 1, badInput: 2, timedOut: 3, internalError: 70 } as const;

/** Keeps the highest code, so that a later query that goes well hides no earlier one that did not. */
export function exitWith(code: number): void {
  process.exitCode = Math.max(Number(process.exitCode ?? EXIT.done), code);
}

/** Ends the command with no message: the cause was reported already, or nobody is listening. */
export class Stop extends Error {
  constructor(readonly exitCode: number) {
    super('The command was stopped.');
  }
}

const controller = new AbortController();

/** Aborts with a `Stop` on Ctrl-C, on a request to terminate, and when standard output is closed. */
export const interruption: AbortSignal = controller.signal;

export function interrupt(reason: Error): void {
  controller.abort(reason);
}

const SIGNAL_EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;
const CLEAN_UP_MILLISECONDS = 5000;

/**
 * Makes signals abort `interruption`, for commands that have something to clean up. The others keep the
 * default, which also ends them in the middle of a long computation. So does a second signal.
 */
export function stopOnSignals(): void {
  for (const [signal, exitCode] of Object.entries(SIGNAL_EXIT_CODES)) {
    process.once(signal, () => {
      exitWith(exitCode);
      interrupt(new Stop(exitCode));
      setTimeout(() => process.exit(exitCode), CLEAN_UP_MILLISECONDS).unref();
    });
  }
}
