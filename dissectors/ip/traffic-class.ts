import type { Names } from '../../shared/dissection/index.ts';

const classSelectors = [1, 2, 3, 4, 5, 6, 7].map((level) => [8 * level, `CS${level}`]);
const assuredForwarding = [1, 2, 3, 4].flatMap((level) =>
  [1, 2, 3].map((drop) => [8 * level + 2 * drop, `AF${level}${drop}`]),
);

export const DSCP_NAMES: Names = {
  0: 'Default',
  1: 'LE',
  44: 'VOICE-ADMIT',
  46: 'EF',
  ...Object.fromEntries([...classSelectors, ...assuredForwarding]),
};
export const ECN_NAMES: Names = ['Not-ECT', 'ECT(1)', 'ECT(0)', 'Congestion Experienced'];
