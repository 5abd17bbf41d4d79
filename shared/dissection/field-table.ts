import { Field, type FieldOptions, type FieldSpec, type FieldType, type Value } from './field.ts';

type Declare<V extends Value> = (label: string, options?: FieldOptions<V> & { size?: number }) => FieldSpec<V>;

function kind<V extends Value>(type: FieldType, size: number): Declare<V> {
  return (label, options) => ({ type, label, size, ...options });
}

export const u8: Declare<number> = kind('uint', 1);
export const u16: Declare<number> = kind('uint', 2);
export const u24: Declare<number> = kind('uint', 3);
export const u32: Declare<number> = kind('uint', 4);
export const i32: Declare<number> = kind('int', 4);
export const u64: Declare<bigint> = kind('uint64', 8);
export const float: Declare<number> = kind('float', 0);
/** One octet unless `size` says otherwise; give a `mask` for a single bit. */
export const flag: Declare<number> = kind('bool', 1);
/** The number of another frame, which the window shows as a link. */
export const frameLink: Declare<number> = kind('frame', 0);
export const text: Declare<string> = kind('string', 0);
export const octets: Declare<Uint8Array> = kind('bytes', 0);
export const mac: Declare<Uint8Array> = kind('ether', 6);
export const eui64: Declare<Uint8Array> = kind('eui64', 8);
export const ipv4: Declare<number> = kind('ipv4', 4);
export const ipv6: Declare<Uint8Array> = kind('ipv6', 16);
export const time: Declare<bigint> = kind('time', 0);
export const duration: Declare<bigint> = kind('duration', 0);
/** A heading or a mark, with no value. */
export const group: Declare<null> = kind('none', 0);

export function bit(label: string, mask: number, size = 1): FieldSpec<number> {
  return flag(label, { mask, size });
}

type AnySpec = Omit<FieldSpec, 'format'> & { format?: (value: never) => string };
export type Fields<T> = { readonly [K in keyof T]: T[K] extends FieldSpec<infer V> ? Field<V> : never };

/**
 * Declares fields named `prefix.key`. They belong to the protocol that the prefix begins with; say `roams` if
 * they depend on other layers or come in frames without that protocol, so that filters skip no such layer or frame.
 */
export function fields<T extends Record<string, AnySpec>>(
  prefix: string,
  table: T,
  options?: { roams: boolean },
): Fields<T> {
  const declared: Record<string, Field> = {};
  for (const key in table) {
    declared[key] = new Field(`${prefix}.${key}`, table[key] as FieldSpec);
    declared[key].roams = options?.roams ?? false;
  }
  for (const key in table) {
    const { also } = table[key];
    declared[key].also = typeof also === 'string' ? declared[also] : also;
  }
  // Adding keys one by one turns a large object into a hash table; a copy has fixed slots, which the compiler folds.
  return { ...declared } as Fields<T>;
}
