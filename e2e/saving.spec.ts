import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from './fixtures.ts';

const CELLS = 'samples/atm-cells.bin';

function fieldOf(path, filter, field) {
  const words = ['dist/cli/deframe.cjs', '-r', path, '-Y', filter, '-T', 'fields', '-e', field];
  return spawnSync(process.execPath, words, { encoding: 'utf8' }).stdout.split('\n').slice(0, -1);
}

async function exportAs(app, format, ...ticked) {
  const dialog = app.page.getByRole('dialog');
  await app.menu('export');
  await dialog.getByRole('radio', { name: format }).check();
  for (const name of ticked) await dialog.getByRole('checkbox', { name }).check();
  return async () => {
    const bytes = await app.host.saved(() => dialog.getByRole('button', { name: 'Save' }).click());
    await expect(dialog).toBeHidden();
    return app.file('exported', bytes);
  };
}

test('a filtered export of cells has its packets, whole or by themselves, and CSV has the offsets @both', async ({
  app,
}) => {
  await app.openSample('atm-cells.bin');
  await app.applyFilter('udp');
  const offsets = fieldOf(CELLS, 'udp', 'frame.file_off');
  await expect(app.column('Time')).toHaveText(offsets);

  const save = await exportAs(app, 'pcapng');
  const promise = app.page.getByRole('dialog').getByText(/Also the \d+ other frames/);
  const pieces = Number(/\d+/.exec(await promise.textContent())[0]);
  const cells = await save();
  expect(fieldOf(cells, 'frame', 'frame.number')).toHaveLength(offsets.length + pieces);
  expect(fieldOf(cells, 'udp', 'udp.payload')).toEqual(fieldOf(CELLS, 'udp', 'udp.payload'));

  const packets = await (await exportAs(app, 'pcap capture', 'Only the IP packets'))();
  expect(fieldOf(packets, 'frame.link_type == 101', 'udp.payload')).toEqual(fieldOf(CELLS, 'udp', 'udp.payload'));

  const csv = readFileSync(await (await exportAs(app, 'CSV'))(), 'utf8')
    .trimEnd()
    .split('\n');
  expect(csv.map((line) => line.split(',')[1])).toEqual(['Offset', ...offsets].map((cell) => `"${cell}"`));
});

test('the save dialog offers a name beside the input, and neither cancelling nor a link to the input writes @desktop', async ({
  app,
}) => {
  const { main } = app.host;
  const input = join(app.folder, 'input.pcap');
  const link = join(app.folder, 'link.pcap');
  copyFileSync('samples/ip-stack.pcap', input);
  symlinkSync(input, link);
  await app.host.open(input);
  await app.expectFrame(1);
  const asked = await main.evaluateHandle(
    ({ dialog }, answers) => {
      const calls = [];
      dialog.showSaveDialog = async (_parent, options) => answers[calls.push(options) - 1];
      return calls;
    },
    [
      { canceled: true, filePath: '' },
      { canceled: false, filePath: link },
    ],
  );
  for (let attempt = 0; attempt < 2; attempt++) {
    await exportAs(app, 'pcap capture');
    await app.page.keyboard.press('Enter');
    await expect.poll(() => asked.evaluate((calls) => calls.length)).toBe(attempt + 1);
    await expect(app.page.getByRole('dialog')).toBeHidden();
  }
  await expect(app.status).toContainText('is the file being read');
  expect((await asked.jsonValue())[0]).toMatchObject({
    defaultPath: join(app.folder, 'input-export.pcap'),
    filters: [{ extensions: ['pcap'] }, { extensions: ['*'] }],
    properties: ['showOverwriteConfirmation'],
  });
  expect(readFileSync(input)).toEqual(readFileSync('samples/ip-stack.pcap'));
});
