import { UserError } from '../errors.ts';

export type SettingValue = boolean | number | string;

/** A typed option that `-o`, `-G defaultprefs` and the settings dialog all take from its declaration. */
export interface Setting<V extends SettingValue = SettingValue> {
  readonly id: number;
  readonly name: string;
  readonly description: string;
  readonly fallback: V;
  readonly kind: 'switch' | 'integer' | 'choice' | 'text';
  readonly choices?: readonly string[];
  /** Throws a UserError that says what is allowed. */
  parse(text: string): V;
}

const catalog: Setting[] = [];
export const ALL_SETTINGS: readonly Setting[] = catalog;

function declare<V extends SettingValue>(spec: Omit<Setting<V>, 'id'>): Setting<V> {
  const declared = { id: catalog.length, ...spec };
  catalog.push(declared);
  return declared;
}

function refuse(name: string, text: string, allowed: string): never {
  throw new UserError(`The setting ${name} takes ${allowed}, not "${text}".`);
}

export function switchSetting(name: string, description: string, fallback: boolean): Setting<boolean> {
  const parse = (text: string): boolean =>
    /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : refuse(name, text, 'TRUE or FALSE');
  return declare({ name, description, fallback, kind: 'switch', parse });
}

export function integerSetting(name: string, description: string, fallback: number, max: number): Setting<number> {
  const parse = (text: string): number =>
    /^(\d+|0x[\da-f]+)$/i.test(text) && Number(text) <= max
      ? Number(text)
      : refuse(name, text, `a whole number from 0 to ${max}`);
  return declare({ name, description, fallback, kind: 'integer', parse });
}

/** The first choice is the default. */
export function choiceSetting<const C extends string>(
  name: string,
  description: string,
  choices: readonly C[],
): Setting<C> {
  const parse = (text: string): C =>
    choices.find((choice) => choice.toLowerCase() === text.toLowerCase()) ??
    refuse(name, text, `one of ${choices.join(', ')}`);
  return declare({ name, description, fallback: choices[0], kind: 'choice', choices, parse });
}

export function textSetting(name: string, description: string, form: RegExp, example: string): Setting<string> {
  const parse = (text: string): string =>
    text === '' || form.test(text) ? text : refuse(name, text, `text such as ${example}`);
  return declare({ name, description, fallback: '', kind: 'text', parse });
}

/** The values in force for one capture. */
export class Settings {
  private readonly values: SettingValue[] = catalog.map((setting) => setting.fallback);

  get<V extends SettingValue>(setting: Setting<V>): V {
    return this.values[setting.id] as V;
  }

  set(setting: Setting, text: string): void {
    this.values[setting.id] = setting.parse(text);
  }
}
