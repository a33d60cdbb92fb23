// The process in which programs run, so that the language server stays quick and survives them.
import { removeScratchFolder } from '../../../data/scratch';
import { UserError } from '../../../syntax/diagnostic';
import type { Failure } from '../../protocol';
import type { FromChild, ToChild } from '../messages';
import { Jobs } from './jobs';
import type { JobContext } from './open-sources';
import { Presenter } from './presenter';

const scratchFolder = process.argv[2]!;
const jobs = new Jobs();
let controller = new AbortController();
let givePassword: ((password: string | undefined) => void) | undefined;

function send(message: FromChild): void {
  process.send!(message, () => {});
}

async function perform(name: keyof Jobs, params: unknown): Promise<void> {
  controller = new AbortController();
  const context: JobContext = {
    presenter: new Presenter([]),
    report: send,
    access: {
      signal: controller.signal,
      password: (url) =>
        new Promise((resolve) => {
          givePassword = resolve;
          send({ type: 'password', url });
        }),
    },
  };
  try {
    send({ type: 'done', result: await jobs[name](params as never, context) });
  } catch (error) {
    send({ type: 'failed', failure: failureOf(error, context.presenter) });
  }
}

function failureOf(error: unknown, presenter: Presenter): Failure {
  if (error instanceof UserError) {
    const { code, message, span } = error;
    return { kind: 'failed', code, message, place: span && presenter.place(span) };
  }
  if (!controller.signal.aborted) console.error(error);
  const message = `Internal error: ${error instanceof Error ? error.message : error}. The log has the details.`;
  return { kind: 'failed', code: 'internal', message };
}

process.on('message', (message: ToChild) => {
  if (message.type === 'job') void perform(message.name as keyof Jobs, message.params);
  else if (message.type === 'abort') controller.abort();
  else givePassword?.(message.password);
});

/** The server died. An orderly exit would wait for the threads of DuckDB and the solver. */
function leave(): void {
  removeScratchFolder(scratchFolder);
  process.kill(process.pid, 'SIGKILL');
}
for (const event of ['disconnect', 'SIGINT', 'SIGTERM', 'SIGHUP']) process.on(event, leave);
if (!process.connected) leave();
