import { ethernet, udpDatagram } from '../samples/wire/internet.ts';
import { ascii, flipBit, toHex } from '../samples/wire/octets.ts';
import { expect, test } from './fixtures.ts';

const LCP = 'ff 03 c0 21 01 07 00 04';
const DATAGRAM = udpDatagram(ascii('pasted'));
const FRAME = toHex(ethernet(0x0800, DATAGRAM));

test('Ctrl+V pastes once: on the start page, over a capture, and over a selection @both', async ({
  app,
  ownClipboard: _,
}) => {
  const { keyboard } = app.page;
  await app.paste(LCP);
  await app.expectText(LCP);
  await expect(app.column('Length')).toHaveText(['8']);

  await app.openSample('ip-stack.pcap');
  await app.paste(`${FRAME}\n${toHex(DATAGRAM)}\n${FRAME}`);
  await app.expectText(`${FRAME}\n${toHex(DATAGRAM)}\n${FRAME}`);
  await expect(app.column('Length')).toHaveText(['48', '34', '48']);

  await app.editor.locator('.cm-line').nth(1).click();
  for (const key of ['Home', 'Shift+End']) await keyboard.press(key);
  await app.paste(LCP);
  await app.expectText(`${FRAME}\n${LCP}\n${FRAME}`);

  // Exactly the first layer, whose element the editor drops as it takes the text.
  await keyboard.press('Control+Home');
  for (let step = 0; step < 28; step++) await keyboard.press('Shift+ArrowRight');
  await app.paste('ff030021');
  await app.expectText(`ff030021${toHex(DATAGRAM)}\n${LCP}\n${FRAME}`);
});

test('new text gets a new guess and no marks, and a choice is shown as one @both', async ({ app, ownClipboard: _ }) => {
  const { page } = app;
  const verdict = page.locator('.verdict');
  await app.paste(FRAME);
  await expect(app.column('Protocol')).toHaveText(['UDP']);
  await page.keyboard.press('Control+m');
  await expect(app.status).toContainText('Marked: 1');
  await page.getByLabel('Start at').selectOption('ppp');
  await expect(verdict).toContainText('PPP, from plain hex, as you chose.');
  await expect(verdict).toContainText('Ethernet fits far better');

  await app.editor.press('Control+a');
  await app.paste(toHex(DATAGRAM));
  await expect(page.getByRole('treeitem', { level: 1 }).nth(1)).toHaveAttribute('data-field', 'ip');
  await expect(page.getByLabel('Start at')).toHaveValue('');
  await expect(app.status).not.toContainText('Marked');

  await page.getByRole('button', { name: 'Examples' }).click();
  await page.getByRole('menuitem', { name: 'ARCNET' }).first().click();
  await expect(verdict).toContainText('as the example says');
  await app.field('arcnet').click();
  await app.paste(LCP);
  await app.expectText(LCP);
  await expect(app.column('Info')).toHaveText([/Configuration Request/]);
});

test('a flip changes one digit, is undone from anywhere, and outlasts a tab and a reload @both', async ({
  app,
  ownClipboard: _,
}) => {
  const { page } = app;
  const dump = (first) => `10:00:01.5 ${toHex(first).toUpperCase()}\n10:00:02.5 ${FRAME.toUpperCase()}`;
  const firstLayer = page.getByRole('treeitem', { level: 1 }).nth(1);
  await app.paste(dump(DATAGRAM));
  await expect(app.column('Protocol')).toHaveText(['UDP', 'UDP']);
  await page.getByRole('button', { name: 'Flip bit 0' }).click();
  await app.expectText(dump(flipBit(DATAGRAM, 0)));
  await expect(app.column('Protocol')).toHaveText(['IPv4', 'UDP']);
  await expect(app.column('Time')).toHaveText(['0.000000000', '1.000000000']);

  await page.keyboard.press('Control+z');
  await app.expectText(dump(DATAGRAM));
  await page.keyboard.press('Control+Shift+Z');
  await app.expectText(dump(flipBit(DATAGRAM, 0)));
  await expect(app.column('Protocol')).toHaveText(['IPv4', 'UDP']);

  for (const tab of ['Start', 'Paste']) await page.getByRole('button', { name: tab, exact: true }).click();
  await page.keyboard.press('Control+z');
  await app.expectText(dump(DATAGRAM));
  await page.keyboard.press('Control+y');

  await page.reload();
  await app.expectText(dump(flipBit(DATAGRAM, 0)));
  await expect(firstLayer).toHaveAttribute('data-field', 'ip');
});

test('the first click in the tree after typing moves the caret, and a slip is named', async ({ app }) => {
  const { page } = app;
  await app.menu('paste');
  await app.editor.click();
  await page.keyboard.type(LCP);
  await expect(app.column('Length')).toHaveText(['8']);
  await app.field('ppp.identifier').click();
  await app.editor.focus();
  for (let step = 0; step < 2; step++) await page.keyboard.press('Delete');
  await page.keyboard.type('oo');
  await app.expectText('ff 03 c0 21 01 oo 00 04');
  await expect(page.locator('.verdict')).toContainText('Line 1, column 16: "o" is not a hex digit.');
  await expect(app.column('Length')).toHaveText(['5']);
});

test('Ctrl+C copies every selected row, in the order of the list @both', async ({ app, ownClipboard: _ }) => {
  await app.openSample('ip-stack.pcap');
  await app.rows.nth(2).click();
  await app.rows.nth(4).click({ modifiers: ['Shift'] });
  await app.rows.nth(0).click({ modifiers: ['Control'] });
  await app.page.keyboard.press('Control+c');
  await expect(app.status).toContainText('Copied 4 rows.');
  const lines = (await app.host.clipboard()).split('\n');
  expect(lines.map((line) => line.split('\t')[0])).toEqual(['1', '3', '4', '5']);
  expect(lines[1]).toBe('3\t0.002000\t192.0.2.1\t198.51.100.2\tICMP\t74\tEcho (ping) request id=0x0007, seq=1');
});
