import { setImmediate } from 'node:timers/promises';
import type { Arrangement, DecodeOptions, Engine, Saved, SaveRequest, Status } from '../shared/app/api.ts';
import { createEngine } from '../shared/engine/engine.ts';
import type { ByteSource } from '../shared/input/byte-source.ts';
import { memoryScratch } from '../shared/input/memory-scratch.ts';
import { concatenated } from '../shared/text/octets.ts';
import { registry } from './decode.ts';

export const UNARRANGED: Arrangement = { filter: '', marks: [], fields: [], timeMode: 'relative' };

/** The window's engine, with files in memory. A save's `file` is its octets, and any handle opens `live`. */
export function testEngine(live?: ByteSource): Engine {
  return createEngine(registry, {
    source() {
      if (live) return live;
      throw new Error('Tests open octets, not files.');
    },
    scratch: memoryScratch,
    pause: () => setImmediate(),
    destination() {
      const parts: Uint8Array[] = [];
      return {
        write: (bytes) => parts.push(bytes.slice()),
        commit() {},
        discard() {},
        file: () => concatenated(parts),
      };
    },
  });
}

/** The status once no job runs. */
export async function settled(engine: Engine): Promise<Status> {
  let status = await engine.watch('capture', -1);
  while (status?.jobs.length) status = await engine.watch('capture', status.revision);
  if (!status) throw new Error('Nothing is open.');
  return status;
}

export async function opened(bytes: Uint8Array, options: DecodeOptions = {}): Promise<Engine> {
  const engine = testEngine();
  engine.open({ name: 'test', bytes }, options, UNARRANGED);
  await settled(engine);
  return engine;
}

export async function arranged(engine: Engine, arrangement: Partial<Arrangement>): Promise<Status> {
  engine.arrange('capture', { ...UNARRANGED, ...arrangement });
  return settled(engine);
}

type FramesRequest = Partial<SaveRequest & { what: 'frames' }>;

export async function savedFrames(engine: Engine, request: FramesRequest): Promise<Saved & { file: Uint8Array }> {
  const whole = {
    what: 'frames',
    format: 'pcapng',
    frames: { kind: 'displayed' },
    columns: [],
    timeMode: 'relative',
  } as const;
  return (await engine.save('capture', { ...whole, columns: [], ...request }, undefined)) as Saved & {
    file: Uint8Array;
  };
}
