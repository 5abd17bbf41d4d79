import { execFileSync } from 'node:child_process';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { pcap } from '../samples/wire/containers.ts';
import { udpDatagram } from '../samples/wire/internet.ts';
import { expect, test } from './fixtures.ts';

test('@desktop a named pipe shows its frames as they come, and a filter and a panel follow them', async ({ app }) => {
  test.skip(process.platform === 'win32', 'It has no mkfifo.');
  const packets = [1, 2, 3, 4].map((size) => udpDatagram(new Uint8Array(size)));
  const file = pcap(101, packets);
  const afterTwo = pcap(101, packets.slice(0, 2)).length;
  const path = join(app.folder, 'line');
  execFileSync('mkfifo', [path]);
  await app.host.open(path);
  await expect(app.status).toContainText('Waiting for the first frames of line');

  const writer = await open(path, 'w');
  await writer.write(file.subarray(0, afterTwo + 9));
  await expect(app.column('Length')).toHaveText(['29', '30']);
  await expect(app.status.locator('.job')).toHaveText(/Waiting for more/);
  await app.filter.fill('frame.len != 30');
  await app.filter.press('Enter');
  await app.menu('hierarchy');
  await expect(app.panel.locator('caption:not(.unseen)')).toContainText('in the first 2 frames');

  await writer.write(file.subarray(afterTwo + 9));
  await expect(app.column('Length')).toHaveText(['29', '31', '32']);
  await expect(app.panel).toContainText('in the first 4 frames');
  await writer.close();
  await app.expectNoJob();
  await expect(app.panel).not.toContainText('in the first');
  await expect(app.panel.getByRole('row', { name: /udp|User Datagram/i })).toContainText('4');
});
