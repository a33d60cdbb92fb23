import { window, type SecretStorage } from 'vscode';
import type { ClientRequests } from '../../server/src/lsp/protocol';
import { withoutLinks } from './notifications';

// One entry holds them all, since secret storage cannot list its keys before VS Code 1.105.
const KEY = 'passwords';

/** Database passwords by URL, asked for once and kept in VS Code's secret storage. */
export class Passwords {
  constructor(private readonly secrets: SecretStorage) {}

  async answer({ url, rejected }: ClientRequests['repairlog/password']['params']): Promise<string | null> {
    if (rejected) {
      await this.keep(url, undefined);
      return null;
    }
    const stored = (await this.stored())[url];
    if (stored !== undefined) return stored;
    const password = await window.showInputBox({
      title: 'Database password',
      prompt: `For ${withoutLinks(url)}. It is kept in VS Code's secret storage.`,
      password: true,
      ignoreFocusOut: true,
    });
    if (password !== undefined) await this.keep(url, password);
    return password ?? null;
  }

  async forgetAll(): Promise<void> {
    await this.secrets.delete(KEY);
    void window.showInformationMessage('The stored database passwords have been forgotten.');
  }

  private async stored(): Promise<Record<string, string | undefined>> {
    return JSON.parse((await this.secrets.get(KEY)) ?? '{}');
  }

  private async keep(url: string, password: string | undefined): Promise<void> {
    await this.secrets.store(KEY, JSON.stringify({ ...(await this.stored()), [url]: password }));
  }
}
