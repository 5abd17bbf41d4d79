import { choiceSetting, integerSetting, type Settings, switchSetting } from '../dissection/setting.ts';
import { type Transform, transforms } from './transforms.ts';

const UNPACK = choiceSetting('line.unpack', 'A raw recording has one bit to an octet: 0 and 1, or signed soft values', [
  'none',
  'hard',
  'soft',
]);
const REVERSE = switchSetting('line.reverse', 'A raw recording has the first bit of each octet lowest', false);
const INVERT = switchSetting('line.invert', 'A raw recording has its polarity inverted', false);
const NRZI = switchSetting('line.nrzi', 'A raw recording is NRZI coded', false);
const SHIFT = integerSetting('line.shift', "Bits before a raw recording's first whole octet", 0, 7);

/** What the user has asked to be undone before any framer sees a recording. */
export function chosenTransforms(settings: Settings): Transform[] {
  const unpack = settings.get(UNPACK);
  const shift = settings.get(SHIFT);
  return [
    unpack !== 'none' && transforms.unpack(unpack),
    settings.get(REVERSE) && transforms.reverse(),
    settings.get(INVERT) && transforms.invert(),
    settings.get(NRZI) && transforms.nrzi(),
    shift > 0 && transforms.shift(shift),
  ].filter((step) => step !== false);
}
