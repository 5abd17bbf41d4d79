import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { pcap, pcapHeader } from '../samples/wire/containers.ts';
import { INBOUND, ip, OUTBOUND, TCP_FLAG, tcp, udp, udpDatagram } from '../samples/wire/internet.ts';
import { ascii, octets, seeded } from '../samples/wire/octets.ts';
import { App, expect, test } from './fixtures.ts';

const sized = (lengths) =>
  pcap(
    101,
    lengths.map((length) => udpDatagram(new Uint8Array(length))),
  );
const selectedNumbers = (app) => app.column('No.', app.page.locator('#list [aria-selected="true"]'));
const sortBy = (app, title) => app.page.getByRole('columnheader', { name: title }).click();
const fitsItsBox = (locator) => locator.evaluate((box) => box.scrollWidth <= box.clientWidth);

test('a multiple selection stays on its frames when the list is sorted', async ({ app }) => {
  await app.host.open(app.file('sizes.pcap', sized([50, 10, 40, 20, 30])));
  await app.rows.nth(0).click();
  await app.rows.nth(1).click({ modifiers: ['Shift'] });
  await sortBy(app, 'Length');
  await expect(app.column('No.')).toHaveText(['2', '4', '5', '3', '1']);
  await expect(selectedNumbers(app)).toHaveText(['2', '1']);
  await app.rows.nth(2).click({ modifiers: ['Shift'] });
  await expect(selectedNumbers(app)).toHaveText(['5', '3', '1']);
});

test('during and after a cancelled sort, the lit row is the frame in the tree', async ({ app }) => {
  const path = app.file('long.pcap', pcapHeader(147));
  truncateSync(path, 24 + 16 * 2_000_000);
  await app.host.open(path);
  await expect(app.status).toContainText('Frames: 2,000,000', { timeout: 60_000 });
  await app.rows.nth(2).click();
  await sortBy(app, 'No.');
  await expect(app.page.getByRole('columnheader', { name: 'No.' })).toHaveAttribute('aria-sort', 'ascending');
  await sortBy(app, 'No.');
  await expect(app.selectedRow).toHaveAttribute('data-row', '1999997', { timeout: 60_000 });
  await sortBy(app, 'Info');
  await expect(app.status).toContainText('Sorting');
  await app.expectFrame(3);
  await app.page.getByRole('button', { name: 'Cancel sorting' }).click();
  await expect(app.page.getByRole('columnheader', { name: 'No.' })).toHaveAttribute('aria-sort', 'descending');
  await app.expectFrame(3);
  await expect(app.field('frame')).toContainText('Frame 3,');
});

test('marks, history and Go to Frame pass over hidden frames', async ({ app }) => {
  const { keyboard } = app.page;
  await app.host.open(app.file('many.pcap', sized(Array(300).fill(1))));
  await app.expectFrame(1);
  for (const frame of [10, 21, 30]) {
    await app.goTo(frame);
    await keyboard.press('Control+m');
  }
  await app.goTo(200);
  await app.applyFilter('frame.number % 10 == 0');
  await expect(app.status).toContainText('Displayed: 30');
  await app.page.locator('#list').focus();
  for (const [key, frame] of [
    ['Alt+ArrowLeft', 30],
    ['Alt+ArrowLeft', 10],
    ['Alt+Shift+N', 30],
    ['Alt+Shift+N', 10],
  ]) {
    await keyboard.press(key);
    await app.expectFrame(frame);
  }

  await sortBy(app, 'No.');
  await expect(app.page.getByRole('columnheader', { name: 'No.' })).toHaveAttribute('aria-sort', 'ascending');
  await sortBy(app, 'No.');
  await expect(app.selectedRow).toHaveAttribute('data-row', '29');
  await keyboard.press('Control+g');
  await app.page.getByRole('spinbutton').fill('22');
  await keyboard.press('Enter');
  await app.expectFrame(20);
  await expect(app.status).toContainText('frame 20 is the nearest');

  await app.page.locator('#list').evaluate((list) => list.scrollTo(0, 0));
  await expect(app.selectedRow).toHaveCount(0);
  await app.goTo(20);
  await expect(app.selectedRow).toBeInViewport();
});

function download() {
  const body = gzipSync(octets(seeded(1).octets(3000), ascii('needle')));
  const head = 'HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nTransfer-Encoding: chunked\r\n\r\n';
  const stream = octets(ascii(`${head}${body.length.toString(16)}\r\n`), body, ascii('\r\n0\r\n\r\n'));
  const header = { sourcePort: 80, destinationPort: 50_000, ack: 1, flags: TCP_FLAG.ack };
  const request = ascii(`GET /${'long/'.repeat(60)}end HTTP/1.1\r\n\r\n`);
  return pcap(101, [
    ip(OUTBOUND, 6, tcp(OUTBOUND, { ...header, sourcePort: 50_000, destinationPort: 80, seq: 1 }, request)),
    ...[0, 2000].map((at) => ip(INBOUND, 6, tcp(INBOUND, { ...header, seq: 1 + at }, stream.subarray(at, at + 2000)))),
  ]);
}

test('a hit in decompressed octets comes into view, and nothing runs out of it at 1280x800', async ({ app }) => {
  const { page } = app;
  await app.host.open(app.file('download.pcap', download()));
  await expect(page.getByRole('note', { name: 'Info' })).toContainText('long/end HTTP/1.1');
  await page.keyboard.press('Control+f');
  await page.getByRole('textbox', { name: 'Find' }).fill('needle');
  await page.getByRole('button', { name: 'Hex', exact: true }).first().click();
  await page.keyboard.press('Alt+n');
  await expect(app.status).toContainText('whole octets');
  await page.getByRole('button', { name: 'Text', exact: true }).click();
  await page.keyboard.press('Alt+n');
  await expect(app.lit).toHaveText(['6e', '65', '65', '64', '6c', '65']);
  await expect(app.lit.last()).toBeInViewport();
  await expect(app.status).not.toContainText('whole octets');

  await app.menu('conversations');
  await expect(app.panel).toContainText('198.51.100.2:80');
  expect(await fitsItsBox(app.panel.locator('.scroller'))).toBe(true);
  const tabs = page.getByRole('group', { name: 'Buffer' }).getByRole('button');
  await expect(tabs).toHaveCount(4);
  for (const tab of await tabs.all()) await expect(tab).toBeInViewport({ ratio: 1 });
  await app.menu('followTcp');
  await app.panel.getByRole('button', { name: 'Hex' }).click();
  await expect(app.panel).toContainText('47 45 54 20');
  expect(await fitsItsBox(app.panel.locator('.scroller'))).toBe(true);
});

test('what carries over to another file is shown and cleared with a click, and a refusal says what is shown', async ({
  app,
}) => {
  const { page } = app;
  const dialog = page.getByRole('dialog');
  const inForce = page.getByRole('region', { name: 'In force' }).getByRole('button');
  const reply = ip(INBOUND, 17, udp(INBOUND, 7777, 50_000, octets('0001 8180 0000 0000 0000 0000')));
  await app.host.open(app.file('first.pcap', pcap(101, [reply])));
  await app.applyFilter('dns || udp.port == 7777');
  await app.menu('decodeAs');
  await expect(dialog.getByLabel('Value')).toHaveValue('7777');
  await dialog.getByLabel('Protocol', { exact: true }).selectOption('dns');
  await dialog.getByLabel('Value').fill('99999');
  await dialog.getByRole('button', { name: 'Apply' }).click();
  await expect(dialog.getByRole('alert')).toContainText('the largest is 65535');
  await dialog.getByLabel('Value').fill('7777');
  await dialog.getByRole('button', { name: 'Apply' }).click();
  await expect(dialog).toBeHidden();

  await app.host.open(app.file('second.pcap', pcap(101, [reply, udpDatagram(ascii('x'))])));
  await expect(inForce).toHaveText(['Filter from before: dns || udp.port == 7777', 'Decode udp.port 7777 as dns']);
  await expect(app.column('Protocol')).toHaveText(['DNS']);
  await inForce.first().click();
  await expect(app.column('Protocol')).toHaveText(['DNS', 'UDP']);
  await inForce.click();
  await expect(app.column('Protocol')).toHaveText(['UDP', 'UDP']);

  await app.host.open(app.file('noise.bin', seeded(1).octets(5000)));
  await expect(page.getByRole('alert')).toContainText(
    'choose that here. The earlier file, second.pcap, is still shown.',
  );
  await expect(app.rows).toHaveCount(2);
});

test("two tabs keep each other's settings", async ({ app, folder }) => {
  const page = await app.page.context().newPage();
  await page.goto(app.page.url());
  const other = new App({ ...app.host, page }, folder);
  await other.menu('themeDark');
  await app.menu('timeUtc');
  await page.close();
  const stored = await app.page.evaluate(() => JSON.parse(localStorage.getItem('deframe.preferences')));
  expect(stored).toMatchObject({ version: 1, theme: 'dark', timeMode: 'utc' });
  await expect(app.page.locator('html')).toHaveAttribute('data-theme', 'dark');
});

test('a limited panel lists on a click what its row counts', async ({ app }) => {
  await app.openSample('ip-stack.pcap');
  await app.applyFilter('frame.len > 100 || arp');
  await app.menu('hierarchy');
  await app.panel.getByRole('checkbox').check();
  const row = app.panel.getByRole('row', { name: /^ip / }).first();
  await expect(row.getByRole('cell').nth(1)).not.toHaveText('19');
  const count = await row.getByRole('cell').nth(1).textContent();
  await row.click();
  await expect(app.status).toContainText(`Displayed: ${count}`);
});
