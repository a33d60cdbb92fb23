// Connects runs to the language server.
import { LSPErrorCodes, ResponseError, type CancellationToken, type Connection } from 'vscode-languageserver';
import type { Program } from '../../analysis/program';
import { UserError } from '../../syntax/diagnostic';
import { COMMANDS, type ServerRequests, type Target } from '../protocol';
import {
  generateMagicProgram,
  generateRepairProgram,
  graphOf,
  showGraph,
  showSqlRules,
} from './generate-commands';
import type { RunHost, Runs } from './host';
import { CANCELLED, type CallOptions } from './job-client';
import { JobFailure } from './messages';
import { check, runQuery, showAnswerSets, showRepairs } from './run-commands';
import { Session } from './session';
import { violationDiagnostics } from './violation-diagnostics';

/** A cancelled export is given so long to remove its unfinished file. */
const EXPORT_GRACE_MS = 5000;

const HANDLERS = new Map<string, (session: Session, target: Target, program: Program) => Promise<unknown>>([
  [COMMANDS.runQuery, runQuery],
  [COMMANDS.answerSets, showAnswerSets],
  [COMMANDS.check, check],
  [COMMANDS.repairs, showRepairs],
  [COMMANDS.generateRepairProgram, generateRepairProgram],
  [COMMANDS.generateMagicProgram, generateMagicProgram],
  [COMMANDS.showSqlRules, showSqlRules],
  [COMMANDS.showGraph, showGraph],
]);

export function registerRuns(connection: Connection, host: RunHost): Runs {
  const session = new Session(connection, host);
  const { runs, violations } = session;
  connection.onExecuteCommand(({ command, arguments: [target] = [] }) =>
    execute(session, command, target).catch(asResponseError),
  );
  registerRequests(session);
  connection.onDidChangeConfiguration(({ settings }) => {
    session.configure(settings?.repairlog);
    for (const uri of host.documents.keys()) host.republish(uri);
  });
  host.documents.onDidChangeContent(() => runs.refresh());
  host.documents.onDidClose(({ document }) => violations.closed(document.uri));

  let warmed = false;
  return {
    analysed(uri, program) {
      violations.analysed(uri, program);
      if (warmed || program.queries.length + program.constraints.length === 0) return;
      warmed = true;
      session.warmUp();
    },
    reports: (uri, program) => violations.of(uri, program).reports,
    diagnostics: (uri, program) => violationDiagnostics(program, violations.of(uri, program)),
    close: () => session.close(),
  };
}

async function execute(session: Session, command: string, target: Target | undefined): Promise<unknown> {
  if (command === COMMANDS.cancel) {
    session.runner.cancel();
    session.assistant.cancel();
    return null;
  }
  const handler = HANDLERS.get(command);
  if (!handler) throw new UserError('usage', `There is no command ${command}.`);
  if (typeof target?.uri !== 'string')
    throw new UserError('usage', `${command} takes { "uri": … } as its argument.`);
  return handler(session, target, await programOf(session, target.uri));
}

function programOf({ host }: Session, uri: string): Promise<Program> {
  if (!host.documents.get(uri)) throw new UserError('usage', 'The file is not open as a DLV program.');
  return host.program(uri);
}

function registerRequests(session: Session): void {
  const { connection, runner, assistant, runs } = session;
  function answer<Method extends keyof ServerRequests>(
    method: Method,
    handler: (
      params: ServerRequests[Method]['params'],
      options: CallOptions,
    ) => Promise<ServerRequests[Method]['result']>,
  ): void {
    connection.onRequest(
      method,
      async (params: ServerRequests[Method]['params'], token: CancellationToken) => {
        const controller = new AbortController();
        token.onCancellationRequested(() => controller.abort());
        try {
          return await handler(params, { signal: controller.signal });
        } catch (error) {
          return asResponseError(error);
        }
      },
    );
  }
  /** Explaining or exporting an old result would pass it off as current. */
  function current<Params extends { run: number }>(params: Params): Params {
    const reason = runs.staleReason(params.run);
    if (reason)
      throw new UserError('stale', `These results are out of date, since ${reason}. Run again first.`);
    return params;
  }
  const graceMs = EXPORT_GRACE_MS;

  answer('repairlog/page', (params) => runner.call('page', params));
  answer('repairlog/explain', (params, options) =>
    runner.call('explain', current(params), { ...options, timeoutSeconds: session.settings.timeoutSeconds }),
  );
  answer('repairlog/exportAnswers', (params, options) =>
    runner.call('exportAnswers', current(params), { ...options, graceMs }),
  );
  answer('repairlog/exportRepair', (params, options) =>
    runner.call('exportRepair', current(params), { ...options, graceMs }),
  );
  answer('repairlog/graph', async ({ uri, kind }) => graphOf(await programOf(session, uri), kind));
  answer('repairlog/init', (params, options) =>
    assistant.call('init', { ...params, trusted: session.trusted }, options),
  );
}

function asResponseError(error: unknown): never {
  if (error === CANCELLED) throw new ResponseError(LSPErrorCodes.RequestCancelled, CANCELLED.message);
  if (error instanceof UserError)
    throw new ResponseError(LSPErrorCodes.RequestFailed, error.message, { code: error.code });
  if (!(error instanceof JobFailure)) throw error;
  const { code, message, place } = error.failure;
  throw new ResponseError(LSPErrorCodes.RequestFailed, place ? `${place.label}: ${message}` : message, {
    code,
  });
}
