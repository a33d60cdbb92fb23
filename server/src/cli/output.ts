// Standard output and standard error. All that a command prints goes through here.
import { UserError } from '../syntax/diagnostic';
import { EXIT, interrupt, interruption, Stop } from './exit';

// Control characters can command a terminal, and the marks for writing direction can reorder a line.
const UNSAFE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

function escape(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** The text on one line, with its control characters spelled out as JSON would spell them. */
export function visible(text: string): string {
  return text.replace(UNSAFE, escape);
}

function visibleLines(text: string): string {
  return text.replace(UNSAFE, (character) => ('\n\t'.includes(character) ? character : escape(character)));
}

function failureToWrite(error: NodeJS.ErrnoException): Error {
  if (error.code === 'EPIPE' || error.code === 'EOF') return new Stop(EXIT.done);
  const cause = error.code === 'ENOSPC' ? 'the disk is full' : error.message;
  return new UserError('output-failed', `The output is incomplete: ${cause}.`);
}

let progressShown = false;

function clearProgress(): void {
  if (progressShown) process.stderr.write('\r\x1b[K');
  progressShown = false;
}

/** Shows the stage on a terminal, until the next output replaces it. */
export function showProgress(stage: string): void {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
  clearProgress();
  process.stderr.write(`Working: ${visible(stage)}…`.slice(0, (process.stderr.columns || 80) - 1));
  progressShown = true;
}

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/**
 * Writes results, and waits until the reader has taken them. A pipe or a file gets them unchanged. Rejects
 * once the pipe is closed or the command is interrupted; let that pass up to `main`.
 */
export async function writeOutput(chunk: string | Uint8Array): Promise<void> {
  interruption.throwIfAborted();
  clearProgress();
  const asText = (): string => (typeof chunk === 'string' ? chunk : decoder.decode(chunk, { stream: true }));
  await new Promise<void>((resolve) => {
    const done = (error?: unknown): void => {
      interruption.removeEventListener('abort', done);
      if (error instanceof Error) interrupt(failureToWrite(error));
      resolve();
    };
    interruption.addEventListener('abort', done);
    process.stdout.write(process.stdout.isTTY ? visibleLines(asText()) : chunk, done);
  });
  interruption.throwIfAborted();
}

export function writeLines(lines: readonly string[]): Promise<void> {
  return writeOutput(lines.map((line) => `${line}\n`).join(''));
}

/** Writes a line or more to standard error. */
export function writeMessage(text: string): void {
  clearProgress();
  process.stderr.write(`${visibleLines(text)}\n`);
}

/** Call it once around a command. Without a listener, a closed pipe would be an uncaught exception. */
export async function withOutput(command: () => Promise<unknown>): Promise<void> {
  process.stdout.on('error', (error) => interrupt(failureToWrite(error)));
  process.stderr.on('error', () => undefined);
  try {
    await command();
  } finally {
    clearProgress();
  }
}
