import { ProtocolSets } from '../decoding/protocol-sets.ts';
import type { Protocol } from '../dissection/api.ts';
import { GROUPINGS } from '../dissection/groupings.ts';
import type { ReportRow, Tally } from '../dissection/report.ts';
import { fieldFilter } from '../filter/field-filter.ts';

const MAX_BRANCHES = 10_000;

interface Branch {
  frames: number;
  octets: number;
  lastFrame: number;
  readonly children: Map<Protocol, Branch>;
}

const newBranch = (): Branch => ({ frames: 0, octets: 0, lastFrame: 0, children: new Map() });

/** Frames and octets for each stack of protocols. A frame of many PDUs counts once in each stack that it holds. */
export function hierarchyTally(): Tally {
  const root = newBranch();
  const sets = new ProtocolSets();
  const framesBySet: number[] = [];
  const branchAt: (Branch | undefined)[] = [root];
  let branchCount = 0;
  let overflowed = false;

  /** Naming the protocols is enough, unless some frames have them all in another order. */
  function filterOf(path: readonly Protocol[], frames: number): string {
    const present = [...new Set(path)].map(({ name }) => name).join(' && ');
    const withAll = sets.all.reduce(
      (sum, set, id) => sum + (path.every((one) => set.has(one)) ? framesBySet[id] : 0),
      0,
    );
    if (withAll === frames) return present;
    return `${path[path.length - 1].name} && ${fieldFilter(GROUPINGS.path, path.map(({ name }) => name).join(':'))}`;
  }

  function rowsOf(branch: Branch, below: readonly Protocol[]): ReportRow[] {
    return [...branch.children]
      .sort(([, a], [, b]) => b.frames - a.frames)
      .flatMap(([protocol, child]) => {
        const path = [...below, protocol];
        const share = Math.round((1000 * child.frames) / root.frames) / 10;
        const cells = [protocol.name, child.frames, share, child.octets];
        return [{ cells, depth: below.length, filter: filterOf(path, child.frames) }, ...rowsOf(child, path)];
      });
  }

  function childOf(branch: Branch, protocol: Protocol): Branch | undefined {
    const known = branch.children.get(protocol);
    if (known) return known;
    overflowed = branchCount === MAX_BRANCHES;
    if (overflowed) return undefined;
    branchCount++;
    return branch.children.set(protocol, newBranch()).get(protocol);
  }

  return {
    wants: {},
    add({ protocols, carriers, frame }) {
      const set = sets.idOf(protocols);
      framesBySet[set] = (framesBySet[set] ?? 0) + 1;
      root.frames++;
      for (let layer = 1; layer < protocols.length; layer++) {
        const carrier = branchAt[carriers[layer]];
        const branch = carrier && childOf(carrier, protocols[layer]);
        branchAt[layer] = branch;
        if (!branch || branch.lastFrame === frame.number) continue;
        branch.lastFrame = frame.number;
        branch.frames++;
        branch.octets += frame.wireLength;
      }
    },
    result: () => [
      {
        title: `Protocol Hierarchy Statistics${overflowed ? ` (the first ${MAX_BRANCHES} stacks)` : ''}`,
        columns: ['Protocol', 'Frames', '% of frames', 'Bytes'],
        rows: rowsOf(root, []),
      },
    ],
  };
}
