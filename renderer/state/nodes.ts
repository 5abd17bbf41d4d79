import type { TreeNode } from '../../shared/app/api.ts';
import { allNodes, getView, pathTo, setView } from './store.ts';

export function setExpanded(keys: readonly string[], open: boolean): void {
  const expanded = new Set(getView().expanded);
  for (const key of keys) expanded[open ? 'add' : 'delete'](key);
  setView({ expanded });
}

export function expandBelow(nodes: readonly TreeNode[], open: boolean): void {
  setExpanded(
    allNodes(nodes)
      .filter(({ children }) => children.length > 0)
      .map(({ key }) => key),
    open,
  );
}

/** Selects a node, opens the way to it, and shows its buffer. */
export function selectNode(node: TreeNode, octet?: number): void {
  const { detail, buffer, partsShown } = getView();
  setExpanded(
    pathTo(detail?.layers ?? [], node.key)
      .slice(0, -1)
      .map(({ key }) => key),
    true,
  );
  setView({
    nodeKey: node.key,
    buffer: node.length > 0 ? node.buffer : buffer,
    octet,
    found: undefined,
    partsShown: partsShown + 1,
  });
}

/** Selects the narrowest field that holds an octet, or one bit of it (0 is the top bit). */
export function selectOctet(buffer: number, offset: number, bit?: number): void {
  const holds = (node: TreeNode): boolean => {
    if (node.buffer !== buffer || node.derived || offset < node.offset || offset >= node.offset + node.length)
      return false;
    const octetMask = node.mask === 0 ? 0xff : (node.mask >>> (8 * (node.offset + node.length - 1 - offset))) & 0xff;
    return (octetMask & (bit === undefined ? 0xff : 0x80 >> bit)) !== 0;
  };
  // A whole octet means the field, and not the first flag inside it.
  const candidates = (nodes: readonly TreeNode[]): TreeNode[] =>
    nodes.flatMap((node) => {
      const parts = node.children.filter((child) => bit !== undefined || child.mask === 0 || node.value === '');
      return [...(holds(node) ? [node] : []), ...candidates(parts)];
    });
  const width = (node: TreeNode): number => (bit === undefined ? node.length : node.bitLength);
  const found = candidates(getView().detail?.layers ?? []);
  const narrowest = found.reduce<TreeNode | undefined>((best, node) => {
    const deeper =
      best !== undefined && (node.key.startsWith(best.key) || node.key.split('/')[1] !== best.key.split('/')[1]);
    return !best || width(node) < width(best) || (width(node) === width(best) && deeper) ? node : best;
  }, undefined);
  if (narrowest) selectNode(narrowest, offset);
  else setView({ buffer, octet: offset, found: undefined, partsShown: getView().partsShown + 1 });
}
