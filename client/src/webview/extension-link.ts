import type { ServerRequests } from '../../../server/src/lsp/protocol';
import type { FromGraph, FromResults, PageRequest, ToResults } from './messages';

declare function acquireVsCodeApi(): { postMessage(message: FromResults | FromGraph): void };

export const { postMessage: send } = acquireVsCodeApi();

export function onMessage<Message>(listener: (message: Message) => void): void {
  window.addEventListener('message', (event: MessageEvent<Message>) => listener(event.data));
}

const waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
let lastId = 0;

/** Asks the language server, through the extension. */
export function request<Method extends PageRequest>(
  method: Method,
  params: ServerRequests[Method]['params'],
): Promise<ServerRequests[Method]['result']> {
  return new Promise((resolve, reject) => {
    waiting.set(++lastId, { resolve, reject });
    send({ type: 'request', id: lastId, method, params });
  });
}

onMessage<ToResults>((message) => {
  if (message.type !== 'reply') return;
  const asker = waiting.get(message.id);
  waiting.delete(message.id);
  if (message.error === undefined) asker?.resolve(message.result);
  else asker?.reject(new Error(message.error));
});
