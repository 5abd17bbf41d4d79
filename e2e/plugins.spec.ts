import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pcap } from '../samples/wire/containers.ts';
import { octets } from '../samples/wire/octets.ts';
import { App, expect, test } from './fixtures.ts';
import { launchElectron, visit } from './hosts.ts';

const EXAMPLE = readFileSync('examples/sensor-plugin.mjs', 'utf8');
const IN_KELVIN = EXAMPLE.replace(/`[^`]*°C`/, "(tenths + 2732) / 10 + ' K'");
const DATAGRAM =
  '45 00 00 25 00 01 00 00 40 11 f6 c3 c0 00 02 01 c0 00 02 02 9c 40 1b 59 00 11 00 00 53 01 02 01 04 00 eb 75 62';

/** Answers the host's own dialog with the file. Playwright cannot work a browser's, so a handle to its storage stands in. */
async function addPlugin(app, path) {
  await app.host.main?.evaluate(({ dialog }, chosen) => {
    dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [chosen] });
  }, path);
  await app.menu('plugins');
  await app.page.getByRole('button', { name: 'Add a plug-in' }).click();
  await expect(app.page.getByRole('list', { name: 'Plug-ins' })).toContainText(`${basename(path)}Adds sensor`);
  await app.page.keyboard.press('Escape');
}

async function savePlugin(app, text) {
  if (!app.host.main) {
    await app.page.evaluate(async (content) => {
      const handle = await (await navigator.storage.getDirectory()).getFileHandle('sensor.mjs', { create: true });
      const writer = await handle.createWritable();
      await writer.write(content);
      await writer.close();
      window.showOpenFilePicker = async () => [handle];
    }, text);
  }
  return app.file('sensor.mjs', text);
}

test('@both a plug-in decodes pasted hex, and one key loads each edit', async ({ app }) => {
  const readings = app.field('sensor.reading');
  await app.menu('paste');
  await app.editor.fill(DATAGRAM);
  await expect(app.field('data')).toBeVisible();
  await addPlugin(app, await savePlugin(app, EXAMPLE));
  await expect(readings).toHaveText([/26 °C/, /23.5 °C/]);

  await savePlugin(app, IN_KELVIN);
  await app.editor.press('Control+Shift+L');
  await expect(readings).toHaveText([/299.2 K/, /296.7 K/]);

  await savePlugin(app, EXAMPLE.replace("fields('sensor'", "feilds('sensor'"));
  await app.editor.press('Control+Shift+L');
  await expect(app.page.getByRole('alert')).toContainText(
    /sensor.mjs was not loaded: feilds is not defined \(line 6\)/,
  );
  await expect(app.field('udp.dstport')).toContainText('7001');
  await expect(readings).toHaveCount(0);

  await savePlugin(app, EXAMPLE);
  await app.page.getByRole('button', { name: 'Reload plug-ins' }).click();
  await expect(readings).toHaveText([/26 °C/, /23.5 °C/]);
  await expect(app.page.getByRole('alert')).toHaveCount(0);
});

test("@both a plug-in's fields filter an open file, and go when it is removed", async ({ app }) => {
  await app.host.open(app.file('two.pcap', pcap(101, [octets(DATAGRAM), octets(DATAGRAM.replace('00 eb', '00 ea'))])));
  await app.expectFrame(1);
  await addPlugin(app, await savePlugin(app, EXAMPLE));
  await app.applyFilter('sensor.reading == 234');
  await expect(app.column('No.')).toHaveText(['2']);
  await app.page.keyboard.press('Control+Shift+L');
  await expect(app.status).toContainText('1 plug-in loaded');
  await expect(app.column('Protocol')).toHaveText(['SENSOR']);

  await app.menu('plugins');
  await app.page.getByRole('button', { name: /^Remove .*sensor.mjs/ }).click();
  await expect(app.column('Protocol')).toHaveText(['UDP', 'UDP']);
  await expect(app.page.getByRole('list', { name: 'Plug-ins' })).toBeHidden();
});

test('@desktop the choice is remembered, and one from the command line is not', async ({ folder }) => {
  const capture = join(folder, 'one.pcap');
  const named = join(folder, 'named.js');
  writeFileSync(capture, pcap(101, [octets(DATAGRAM)]));
  writeFileSync(named, EXAMPLE);
  const run = async (words, protocol, then) => {
    const app = new App(await launchElectron(folder, [...words, capture]), folder);
    await expect(app.column('Protocol')).toHaveText([protocol]);
    await then?.(app);
    await app.host.close();
  };
  await run([`--startup=${JSON.stringify({ plugins: [named] })}`], 'SENSOR');
  await run([], 'UDP', async (app) => addPlugin(app, await savePlugin(app, EXAMPLE)));
  expect(JSON.parse(readFileSync(join(folder, 'profile', 'plugins.json'), 'utf8'))).toEqual({
    version: 1,
    paths: [join(folder, 'sensor.mjs')],
  });
  await run([], 'SENSOR');
});

test('a browser without file handles takes the file itself', async ({ app }) => {
  await app.page.evaluate('window.showOpenFilePicker = undefined');
  const chooser = app.page.waitForEvent('filechooser');
  await Promise.all([
    addPlugin(app, 'sensor-plugin.mjs'),
    chooser.then((open) => open.setFiles('examples/sensor-plugin.mjs')),
  ]);
  await app.menu('paste');
  await app.editor.fill(DATAGRAM);
  await expect(app.field('sensor.reading')).toHaveText([/26 °C/, /23.5 °C/]);
});

test('--browser serves its plug-ins afresh, and the page keeps its policy', async ({ site, folder }) => {
  const path = join(folder, 'sensor.mjs');
  writeFileSync(path, EXAMPLE);
  const started = await site();
  const server = spawn(process.execPath, ['dist/cli/deframe.cjs', '--browser', '--no-open', '--plugin', path]);
  try {
    const url = String((await once(server.stdout, 'data'))[0]).trim();
    expect((await fetch(url)).headers.get('content-security-policy')).toContain("script-src 'self';");
    const app = new App(await visit({ ...started, url }), folder);
    await app.menu('paste');
    await app.editor.fill(DATAGRAM);
    await expect(app.field('sensor.reading')).toHaveText([/26 °C/, /23.5 °C/]);
    writeFileSync(path, IN_KELVIN);
    await app.editor.press('Control+Shift+L');
    await expect(app.field('sensor.reading')).toHaveText([/299.2 K/, /296.7 K/]);
    await app.host.close();
  } finally {
    server.kill();
  }
});
