import { type Cursor, type Dissect, fields, type Names, u8 } from '../../shared/dissection/index.ts';
import type { InternetChecksum } from './checksum.ts';

export type ControlMessages = Readonly<
  Record<number, { name: string; codes?: Names; read?: (c: Cursor, code: number) => void }>
>;

/** The dissector that ICMP and ICMPv6 share: type:8 code:8 checksum:16, then a body that the type's entry reads. */
export function controlMessages(prefix: string, messages: ControlMessages, checksum: InternetChecksum): Dissect {
  const F = fields(prefix, {
    type: u8('Type', { names: Object.fromEntries(Object.entries(messages).map(([type, { name }]) => [type, name])) }),
    code: u8('Code'),
  });
  return (c) => {
    const type = c.read(F.type);
    const message = messages[type];
    const code = c.look();
    const codeName = message?.codes?.[code];
    const codeItem = c.show(F.code);
    if (codeName) codeItem?.describe(`${codeName} (${code})`);
    c.info?.set(`${message?.name ?? `Unknown type ${type}`}${codeName ? ` (${codeName})` : ''}`);
    checksum.read(c);
    message?.read?.(c, code);
    c.data();
  };
}
