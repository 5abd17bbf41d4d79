import { Plus, X } from 'lucide-react';
import { type ReactElement, useState } from 'react';
import type { TreeNode } from '../../shared/app/api.ts';
import { allNodes, getApp, getView, pathTo, useApp } from '../state/store.ts';
import { FirstLayerSelect } from '../widgets/FirstLayerSelect.tsx';
import { IconButton } from '../widgets/IconButton.tsx';
import { applyOptions } from './apply-options.ts';
import { Dialog } from './Dialog.tsx';

interface Rule {
  id: number;
  table: string;
  value: string;
  protocol: string;
}

/** The fields whose value is the key of a table, where they are not named like it. */
const TABLE_OF_FIELD: Readonly<Record<string, string>> = {
  'tcp.dstport': 'tcp.port',
  'udp.dstport': 'udp.port',
  'eth.type': 'ethertype',
  'ipv6.nxt': 'ip.proto',
};

let lastId = 0;

function parseRule(text: string): Rule {
  const [, table = '', value = '', protocol = ''] = /^([^=]+)==?([^,]+),(.+)$/.exec(text) ?? [];
  return { id: ++lastId, table, value, protocol };
}

/** A handshake shows which end is the server. Otherwise it is taken to be the lower port, as clients pick high ones. */
function serverPort(layer: TreeNode): string {
  const [source, destination, syn, ack] = ['srcport', 'dstport', 'flags.syn', 'flags.ack'].map((name) =>
    Number(allNodes([layer]).find((node) => node.name === `${layer.name}.${name}`)?.value),
  );
  return String(syn === 1 ? (ack === 1 ? source : destination) : Math.min(source, destination));
}

/** A new rule starts from the highest key in the selected frame. */
function suggestedRule(): Rule {
  const { tables } = getApp().catalog;
  const tableOf = (name: string): string | undefined =>
    TABLE_OF_FIELD[name] ?? tables.find((table) => table.name === name)?.name;
  const layers = getView().detail?.layers ?? [];
  const node = allNodes(layers).findLast(({ name }) => tableOf(name));
  const value = node?.name.endsWith('.dstport') ? serverPort(pathTo(layers, node.key)[0]) : (node?.value ?? '');
  return { id: ++lastId, table: tableOf(node?.name ?? '') ?? 'udp.port', value, protocol: '' };
}

export function DecodeAsDialog(): ReactElement {
  const { tables, protocols } = useApp((app) => app.catalog);
  const hasFile = useApp((app) => app.opening !== undefined);
  const [as, setAs] = useState(getApp().options.as);
  const [rules, setRules] = useState(() => [...(getApp().options.decodeAs ?? []).map(parseRule), suggestedRule()]);
  const change = (place: number, part: Partial<Rule>): void =>
    setRules(rules.with(place, { ...rules[place], ...part }));
  const decodeAs = rules
    .filter(({ protocol }) => protocol !== '')
    .map(({ table, value, protocol }) => `${table}==${value.trim()},${protocol}`);
  return (
    <Dialog title="Decode as" action="Apply" onSubmit={() => applyOptions({ as, decodeAs })}>
      {hasFile && <FirstLayerSelect label="Read the file as" value={as} onChange={setAs} />}
      <fieldset>
        <legend>Rules</legend>
        {rules.map(({ id, table, value, protocol }, place) => (
          <div key={id} className="inline">
            <select aria-label="Table" value={table} onChange={({ target }) => change(place, { table: target.value })}>
              {tables.map(({ name, title }) => (
                <option key={name} value={name}>
                  {title}
                </option>
              ))}
            </select>
            <input
              aria-label="Value"
              className="mono"
              size={10}
              placeholder="80 or 80-90"
              value={value}
              onChange={({ target }) => change(place, { value: target.value })}
            />
            is
            <select
              aria-label="Protocol"
              value={protocol}
              onChange={({ target }) => change(place, { protocol: target.value })}
            >
              <option value="">as usual</option>
              {protocols
                .toSorted((a, b) => a.name.localeCompare(b.name))
                .map(({ name, title }) => (
                  <option key={name} value={name}>
                    {name}: {title}
                  </option>
                ))}
            </select>
            <IconButton icon={X} label="Remove the rule" onClick={() => setRules(rules.toSpliced(place, 1))} />
          </div>
        ))}
        <button type="button" className="quiet" onClick={() => setRules([...rules, suggestedRule()])}>
          <Plus size={13} /> Add a rule
        </button>
      </fieldset>
    </Dialog>
  );
}
