// Run, Answer sets, Check and Repairs.
import { MessageType, ShowMessageNotification } from 'vscode-languageserver';
import type { Program } from '../../analysis/program';
import { rangeOf } from '../../service/locations';
import { UserError } from '../../syntax/diagnostic';
import { textOf } from '../../syntax/source';
import type { Outcome, RunState, Target } from '../protocol';
import { placeOf, queryAt } from './asked-queries';
import type { RunParams } from './child/jobs';
import type { CallOptions } from './job-client';
import type { Session } from './session';
import { oneLine } from './summary';

const LONGEST_TITLE = 200;

export function runQuery(session: Session, target: Target, program: Program): Promise<RunState> {
  const query = queryAt(program, target.position);
  if (!query) {
    if (program.kind === 'plain') return showAnswerSets(session, target, program);
    throw new UserError(
      'no-query',
      'There is no query to run. A query ends in a question mark, as in emp(Name, _)?',
    );
  }
  const { span } = query;
  const title = oneLine(textOf(span), LONGEST_TITLE);
  const range = span.file.path === program.documents[0]!.file.path ? rangeOf(span) : undefined;
  return perform(session, program, { action: 'query', uri: target.uri, title, range }, (params, options) =>
    session.runner.call('query', { ...params, query: placeOf(query) }, options),
  );
}

export function showAnswerSets(session: Session, { uri }: Target, program: Program): Promise<RunState> {
  return perform(session, program, { action: 'answerSets', uri, title: 'Answer sets' }, (params, options) =>
    session.runner.call('answerSets', params, options),
  );
}

export function showRepairs(session: Session, { uri }: Target, program: Program): Promise<RunState> {
  return perform(session, program, { action: 'repairs', uri, title: 'Repairs' }, (params, options) =>
    session.runner.call('repairs', params, options),
  );
}

export function check(session: Session, { uri }: Target, program: Program): Promise<RunState> {
  return perform(session, program, { action: 'check', uri, title: 'Check' }, async (params, options) => {
    const { outcome, findings, inputs } = await session.runner.call('check', params, options);
    session.violations.checked(uri, program, findings, inputs);
    return outcome;
  });
}

async function perform(
  session: Session,
  program: Program,
  about: Pick<RunState, 'action' | 'uri' | 'title' | 'range'>,
  work: (params: RunParams, options: CallOptions) => Promise<Outcome>,
): Promise<RunState> {
  const { connection, settings } = session;
  // A new run takes the place of one under way, but waits for an export or a page.
  session.runner.cancel((job) => job !== 'page' && !job.startsWith('export'));
  const state = await session.runs.perform(about, (run, onEvent) =>
    work(
      { run, settings, sources: session.sourcesOf(program) },
      { onEvent, timeoutSeconds: settings.timeoutSeconds },
    ),
  );
  session.warmUp();
  // The log is no place for users' data, or for a message that may quote it.
  const ending = state.outcome.kind === 'failed' ? `failed (${state.outcome.code})` : state.outcome.kind;
  connection.console.info(
    `Run ${state.id}, ${about.action}: ${ending}, ${Math.round(state.milliseconds!)} ms`,
  );
  if (!session.clientDraws) {
    const type = state.outcome.kind === 'failed' ? MessageType.Error : MessageType.Info;
    const message = `${about.title}  ${state.outcome.kind === 'failed' ? state.outcome.message : state.summary}`;
    void connection.sendNotification(ShowMessageNotification.type, { type, message });
  }
  return state;
}
