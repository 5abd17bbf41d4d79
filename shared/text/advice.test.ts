import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ADVICE, inWindowWords, unpackAdvice } from './advice.ts';

const FLAG = / --[a-z]{2,}|(?:deframe|editcap|with|[Aa]dd|[Uu]se) -\w\b/;

test('the window puts its own words for each piece of advice', () => {
  for (const advice of [unpackAdvice('xz -dc'), ...Object.values(ADVICE).map(({ command }) => command)])
    expect(inWindowWords(`A fault. ${advice}`)).not.toMatch(/ -|nsecpcap/);
});

test('no other text that can reach the window names a flag', () => {
  const files = ['shared', 'dissectors', 'renderer', 'node'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`),
  );
  const naming = files
    .filter((file) => /\.tsx?$/.test(file) && !/test|advice|electron-binary/.test(file))
    .flatMap(
      (file) =>
        readFileSync(file, 'utf8')
          .replace(/\/\*[\s\S]*?\*\/|\/\/.*|'--[a-z-]+'/g, '')
          .match(FLAG)
          ?.map((flag) => `${file}: ${flag}`) ?? [],
    );
  expect(files.length).toBeGreaterThan(300);
  expect(naming).toEqual([]);
});
