import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { test as base, expect, type Locator, type Page } from '@playwright/test';
import { COMMANDS, type CommandId, MENUS } from '../shared/app/commands.ts';
import { type Host, launchElectron, type Site, startSite, visit } from './hosts.ts';

/** The window, as a user finds things in it. */
export class App {
  readonly host: Host;
  readonly page: Page;
  readonly folder: string;
  readonly rows: Locator;
  readonly selectedRow: Locator;
  readonly selectedField: Locator;
  readonly lit: Locator;
  readonly filter: Locator;
  readonly editor: Locator;
  readonly panel: Locator;
  readonly status: Locator;

  constructor(host: Host, folder: string) {
    const { page } = host;
    this.host = host;
    this.page = page;
    this.folder = folder;
    this.rows = page.locator('#list [data-row]');
    this.selectedRow = page.locator('#list .focused');
    this.selectedField = page.getByRole('treeitem', { selected: true });
    this.lit = page.locator('#bytes .hex .lit');
    this.filter = page.getByRole('combobox', { name: 'Display filter' });
    this.editor = page.getByRole('textbox', { name: 'Hex text' });
    this.panel = page.getByRole('complementary');
    this.status = page.locator('footer.status');
  }

  /** The cells of one column, in the rows that are in view. */
  column(title: string, rows: Locator = this.rows): Locator {
    return rows.locator(`[data-field="${title.includes('.') && title !== 'No.' ? title : `_ws.col.${title}`}"]`);
  }

  field(name: string): Locator {
    return this.page.locator(`[role="treeitem"][data-field="${name}"]`);
  }

  async expectFrame(number: number): Promise<void> {
    await expect(this.column('No.', this.selectedRow)).toHaveText(String(number));
  }

  /** Rows move until filtering and sorting have ended, and the selection moves with its frame. */
  async expectNoJob(): Promise<void> {
    await expect(this.status.locator('.job')).toHaveCount(0);
  }

  async openSample(file: string): Promise<void> {
    await this.host.open(resolve('samples', file));
    await expect(this.page).toHaveTitle(`${file} – Deframe`);
    await expect(this.field('frame')).toBeVisible();
  }

  file(name: string, content: Uint8Array | string): string {
    const path = join(this.folder, name);
    writeFileSync(path, content);
    return path;
  }

  async goTo(frame: number): Promise<void> {
    await this.page.keyboard.press('Control+g');
    await this.page.getByRole('spinbutton', { name: 'Frame number' }).fill(String(frame));
    await this.page.keyboard.press('Enter');
    await this.expectFrame(frame);
    await expect(this.page.getByRole('dialog')).toBeHidden();
  }

  /** Opens a layer in the tree and selects one of its fields. */
  async selectField(layer: string, name: string): Promise<void> {
    if ((await this.field(layer).first().getAttribute('aria-expanded')) === 'false')
      await this.field(layer).first().dblclick();
    await this.field(layer).first().click();
    for (let step = 0; step < 60 && (await this.selectedField.getAttribute('data-field')) !== name; step++)
      await this.page.keyboard.press('ArrowDown');
    await expect(this.selectedField).toHaveAttribute('data-field', name);
  }

  /** Pastes with the real clipboard and the real keys, wherever the focus is. */
  async paste(text: string): Promise<void> {
    await this.host.setClipboard(text);
    await this.page.keyboard.press('Control+v');
  }

  /** The editor's exact text, as far as its lines are drawn. */
  async expectText(text: string): Promise<void> {
    await expect.poll(() => this.editor.locator('.cm-line').allTextContents()).toEqual(text.split('\n'));
  }

  async applyFilter(text: string): Promise<void> {
    await this.filter.fill(text);
    await this.filter.press('Enter');
  }

  /** Chooses a command from the native menu, or from the page's own in a browser. */
  async menu(id: CommandId): Promise<void> {
    if (this.host.main) {
      await this.host.main.evaluate(
        ({ Menu }, item) => void Menu.getApplicationMenu()?.getMenuItemById(item)?.click(),
        id,
      );
      return;
    }
    const title = Object.keys(MENUS).find((name) => MENUS[name].includes(id));
    await this.page.getByRole('navigation').getByRole('button', { name: title }).click();
    await this.page.getByRole('menu').getByText(COMMANDS[id].label, { exact: true }).click();
  }
}

export const test = base.extend<
  { host: 'electron' | 'chromium'; folder: string; app: App; ownClipboard: undefined },
  { site: () => Promise<Site> }
>({
  host: ['chromium', { option: true }],
  site: [
    async ({ playwright: _ }, use) => {
      let started: Promise<Site> | undefined;
      await use(() => {
        started ??= startSite();
        return started;
      });
      await (await started)?.close();
    },
    { scope: 'worker' },
  ],
  async folder({ host: _ }, use, { outputDir }) {
    mkdirSync(outputDir, { recursive: true });
    await use(outputDir);
  },
  /** Electron's windows share their display's clipboard, so a test that uses it takes its turn. */
  async ownClipboard({ host }, use, { project }) {
    const lock = join(project.outputDir, 'clipboard.lock');
    const take = (): boolean => !existsSync(lock) && mkdirSync(lock, { recursive: true }) !== undefined;
    if (host === 'electron') await expect.poll(take, { timeout: 80_000, intervals: [100] }).toBe(true);
    await use(undefined);
    if (host === 'electron') rmSync(lock, { recursive: true });
  },
  async app({ host: kind, site, folder }, use) {
    const host = kind === 'electron' ? await launchElectron(folder) : await visit(await site());
    const faults: string[] = [];
    host.page.setDefaultTimeout(20_000);
    host.page.on('pageerror', (error) => faults.push(error.message));
    host.page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    await use(new App(host, folder));
    await host.close();
    expect(faults).toEqual([]);
  },
});

export { expect };
