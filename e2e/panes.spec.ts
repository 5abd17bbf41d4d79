import { truncateSync } from 'node:fs';
import { pcap, pcapHeader } from '../samples/wire/containers.ts';
import { udpDatagram } from '../samples/wire/internet.ts';
import { seeded } from '../samples/wire/octets.ts';
import { expect, test } from './fixtures.ts';

test('rows are coloured by protocol and by finding, and a finding has a sign of its own', async ({ app }) => {
  const colourOf = (frame) =>
    app.page.locator(`#row-${frame - 1}`).evaluate((row) => getComputedStyle(row).backgroundColor);
  await app.page.setViewportSize({ width: 1280, height: 1300 });
  await app.openSample('ip-stack.pcap');
  await expect(app.page.locator('#row-24').getByRole('img', { name: 'error' })).toBeVisible();
  expect(new Set(await Promise.all([2, 3, 5, 12, 25].map(colourOf))).size).toBe(5);
});

test('columns sort, resize, move, and come from any field', async ({ app }) => {
  const { page } = app;
  const header = (name) => page.getByRole('columnheader', { name });
  await app.openSample('ip-stack.pcap');
  await app.goTo(3);
  await header('Length').click();
  await expect(header('Length')).toHaveAttribute('aria-sort', 'ascending');
  await app.expectFrame(3);
  await header('Length').click();
  await expect(header('Length')).toHaveAttribute('aria-sort', 'descending');
  await app.expectNoJob();
  await page.keyboard.press('Control+Home');
  await expect(app.column('Length').first()).toHaveText('318');
  await header('Source').click();
  await expect(header('Source')).toHaveAttribute('aria-sort', 'ascending');
  await app.applyFilter('ip');
  await expect(app.status).toContainText('Displayed:');
  await app.expectNoJob();
  await page.locator('#list').press('Home');
  await expect(app.column('Source').first()).toHaveText('10.0.0.1');

  const before = await header('Source').boundingBox();
  await page.mouse.move(before.x + before.width - 3, before.y + 10);
  await page.mouse.down();
  await page.mouse.move(before.x + before.width + 57, before.y + 10);
  await page.mouse.up();
  expect((await header('Source').boundingBox()).width).toBeCloseTo(before.width + 60, -1);

  await app.goTo(6);
  await app.selectField('ip', 'ip.ttl');
  await page.keyboard.press('Control+Shift+I');
  await expect(app.column('ip.ttl', app.selectedRow)).toHaveText('57');
  await header('Time to Live').getByRole('button').click({ button: 'right' });
  await page.getByRole('menuitem', { name: 'Move Left' }).click();
  await expect(page.getByRole('columnheader').nth(6)).toHaveText('Time to Live');
});

test('time is relative, a delta, or absolute', async ({ app }) => {
  await app.openSample('ip-stack.pcap');
  await app.applyFilter('icmp');
  const third = app.column('Time').nth(2);
  await expect(third).toHaveText('0.012000');
  for (const [key, text] of [
    ['6', '0.009000'],
    ['7', '2023-11-14 22:13:20.012000'],
    ['3', '1700000000.012000'],
  ]) {
    await app.page.keyboard.press(`Control+Alt+${key}`);
    await expect(third).toHaveText(text);
  }
});

test('marks, and find by text, hex or filter', async ({ app }) => {
  const { page } = app;
  await app.openSample('ip-stack.pcap');
  await page.keyboard.press('Control+f');
  await page.getByRole('textbox', { name: 'Find' }).fill('HELLO');
  await page.keyboard.press('Enter');
  await app.expectFrame(8);
  await expect(app.lit).toHaveText(['48', '65', '6c', '6c', '6f']);
  await page.keyboard.press('Control+m');
  await expect(app.selectedRow.getByRole('img', { name: 'marked' })).toBeVisible();

  const find = async (kind, text) => {
    await page.getByRole('group', { name: 'Find by' }).getByRole('button', { name: kind }).click();
    await page.getByRole('textbox', { name: 'Find' }).fill(text);
    await page.keyboard.press('Enter');
  };
  await find('Hex', '74 77 6f');
  await app.expectFrame(21);
  await page.keyboard.press('Control+n');
  await app.expectFrame(22);
  await page.keyboard.press('Control+b');
  await app.expectFrame(21);
  await find('Filter', 'arp.opcode == 2');
  await app.expectFrame(2);
  await find('Text', 'nowhere at all');
  await expect(app.status).toContainText('No displayed frame matches');
  await page.keyboard.press('Control+Shift+N');
  await app.expectFrame(8);
  await app.applyFilter('frame.marked == 1');
  await expect(app.column('No.')).toHaveText(['8']);
});

test('a reassembled datagram has its own tab, and links that jump, with back and forward', async ({ app }) => {
  const { page } = app;
  await app.openSample('ip-stack.pcap');
  await app.goTo(16);
  await app.selectField('ip', 'ip.reassembled_in');
  await app.selectedField.getByText('17').click();
  await app.expectFrame(17);
  await expect(page.locator('#row-15').getByRole('img', { name: 'related' })).toBeVisible();
  await expect(app.field('ip')).toHaveAttribute('aria-expanded', 'true');
  await app.field('ip').dblclick();
  await app.selectField('udp', 'udp.dstport');
  await expect(page.getByRole('button', { name: 'Reassembled IPv4 datagram (408)' })).toHaveAttribute(
    'aria-pressed',
    'true',
  );
  await expect(app.lit).toHaveText(['9c', '41']);
  await page.keyboard.press('Alt+ArrowLeft');
  await app.expectFrame(16);
  await page.keyboard.press('Alt+ArrowRight');
  await app.expectFrame(17);
});

test('a field copies as value, filter, hex or JSON @both', async ({ app, ownClipboard: _ }) => {
  await app.openSample('ip-stack.pcap');
  await app.goTo(3);
  await app.selectField('ip', 'ip.dst');
  const copies = {
    copyValue: '198.51.100.2',
    copyFilter: 'ip.dst == 198.51.100.2',
    copyHex: 'c6336402',
    copyJson: '"name": "ip.dst"',
  };
  for (const [command, text] of Object.entries(copies)) {
    await app.menu(command);
    await expect
      .poll(() => app.host.clipboard())
      .toEqual(command === 'copyJson' ? expect.stringContaining(text) : text);
  }
});

test('bit fields show as bits, in the tree, the bit view and the header diagram', async ({ app }) => {
  const { page } = app;
  await app.openSample('ip-stack.pcap');
  await app.goTo(5);
  await app.selectField('ip', 'ip.hdr_len');
  await expect(app.selectedField).toHaveText('.... 0101 = Header Length: 20 bytes');
  await page.getByRole('button', { name: 'Bits' }).click();
  await expect(page.locator('#bytes .binary .lit')).toHaveText(['0', '1', '0', '1']);
  await page.locator('#bytes .binary [data-offset="20"] [data-bit="1"]').click();
  await expect(app.selectedField).toContainText("Don't fragment: Set");

  await page.getByRole('button', { name: 'Diagram' }).click();
  const words = page.locator('.diagram .word');
  await expect(words).toHaveCount(5);
  await expect(words.nth(2).getByRole('button')).toHaveText([/Time to Live.*64/, /Protocol.*TCP/, /Header Checksum/]);
  const [ttl, , checksum] = await Promise.all(
    [0, 1, 2].map((place) => words.nth(2).getByRole('button').nth(place).boundingBox()),
  );
  expect(checksum.width / ttl.width).toBeCloseTo(2, 1);
  await words.nth(3).getByRole('button').click();
  await expect(app.selectedField).toHaveText('Source Address: 192.0.2.1');
});

test('a 64 KB frame draws only the lines in view', async ({ app }) => {
  await app.host.open(app.file('large.pcap', pcap(101, [udpDatagram(seeded(1).octets(65_000))])));
  await app.expectFrame(1);
  await app.page.locator('#bytes .hex [data-offset="0"]').click();
  await app.page.keyboard.press('End');
  await expect(app.page.locator('#bytes .hex [data-offset="65027"]')).toBeVisible();
  expect(await app.page.locator('#bytes .line').count()).toBeLessThan(30);
});

test('the keyboard alone goes from the list through the tree to the bytes', async ({ app }) => {
  const { page } = app;
  await app.openSample('ip-stack.pcap');
  await expect(page.getByRole('grid')).toBeFocused();
  for (const key of ['ArrowDown', 'ArrowDown']) await page.keyboard.press(key);
  await app.expectFrame(3);
  await expect(app.field('icmp')).toBeVisible();
  await page.keyboard.press('Enter');
  await expect(page.getByRole('tree')).toBeFocused();
  for (const key of ['ArrowDown', 'ArrowDown', 'ArrowRight', 'ArrowRight']) await page.keyboard.press(key);
  await expect(app.selectedField).toHaveText('Destination: 02:00:00:00:00:02');
  await page.keyboard.press('Control+ArrowDown');
  await expect(app.selectedField).toHaveText('Destination: 02:00:00:00:00:01');
  for (let step = 0; step < 8 && !(await page.locator('#bytes:focus').count()); step++)
    await page.keyboard.press('Tab');
  await page.keyboard.press('ArrowDown');
  await expect(app.selectedField).toHaveText('Total Length: 60');
});

test('the list reaches the last of 20 million rows, and reading can be cancelled @desktop', async ({ app }) => {
  test.setTimeout(240_000);
  const { page } = app;
  // After its header the file is a hole, and sixteen zeros are the record of an empty frame.
  const path = app.file('many.pcap', pcapHeader(147));
  truncateSync(path, 24 + 16 * 20_000_000);
  await app.host.open(path);
  await app.expectFrame(1);
  await expect(page.getByRole('progressbar', { name: 'Reading' })).toBeVisible();
  await page.getByRole('button', { name: 'Cancel reading' }).click();
  await expect(page.getByRole('alert')).toContainText('Reading was stopped after');
  await page.getByRole('alert').getByRole('button', { name: 'Reload' }).click();
  await expect(app.status).toContainText('Frames: 20,000,000', { timeout: 200_000 });

  await page.locator('#list').evaluate((list) => list.scrollTo(0, list.scrollHeight));
  await expect(app.column('No.').last()).toHaveText('20000000');
  await expect(app.rows.last()).toBeInViewport({ ratio: 0.9 });
  await app.goTo(12_345_678);
  await page.locator('#list').press('ArrowDown');
  await app.expectFrame(12_345_679);
  const first = Number(await app.column('No.').first().textContent());
  await app.selectedRow.hover();
  await page.mouse.wheel(0, 60);
  await expect(app.column('No.').first()).toHaveText(String(first + 3));
});
