// Everything that a dissector needs from the engine.

export { hex, hexOctets, ipv4Text, ipv6Text, plural, utf8Text } from '../text/format.ts';
export type { Cursor } from './cursor.ts';
export { displayText } from './display.ts';
export type { Family } from './family.ts';
export { Field, type FieldSpec, type Names, readUint, swapOctets } from './field.ts';
export * from './field-table.ts';
export { LIMIT_REACHED, malformed, type Rule, rule } from './finding.ts';
export { DIRECTION, type Frame, type Link } from './frame.ts';
export { linkTypes } from './link-types.ts';
export { type Dissect, type Protocol, protocol, Table } from './protocol.ts';
export { type FieldSet, fieldSet } from './selection.ts';
export { choiceSetting, integerSetting, type Setting, type Settings, switchSetting, textSetting } from './setting.ts';
export { hint, state } from './slots.ts';
