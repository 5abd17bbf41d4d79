import { type ReactElement, useState } from 'react';
import type { Catalog } from '../../shared/app/api.ts';
import { getApp, useApp } from '../state/store.ts';
import { applyOptions } from './apply-options.ts';
import { Dialog } from './Dialog.tsx';

type Declared = Catalog['settings'][number];

function Control({
  setting,
  value,
  onChange,
}: {
  setting: Declared;
  value: string;
  onChange(value: string): void;
}): ReactElement {
  const id = `setting-${setting.name}`;
  if (setting.kind === 'switch')
    return (
      <input
        id={id}
        type="checkbox"
        checked={value.toLowerCase() === 'true'}
        onChange={({ target }) => onChange(String(target.checked))}
      />
    );
  if (!setting.choices)
    return <input id={id} className="mono" size={16} value={value} onChange={({ target }) => onChange(target.value)} />;
  return (
    <select id={id} value={value} onChange={({ target }) => onChange(target.value)}>
      {setting.choices.map((choice) => (
        <option key={choice}>{choice}</option>
      ))}
    </select>
  );
}

/** Generated from the settings that the dissectors declare. */
export function SettingsDialog(): ReactElement {
  const settings = useApp((app) => app.catalog.settings);
  const [values, setValues] = useState(getApp().options.settings ?? {});
  const [search, setSearch] = useState('');
  const shown = settings
    .filter(({ name, description }) => `${name} ${description}`.toLowerCase().includes(search.toLowerCase()))
    .toSorted((a, b) => a.name.localeCompare(b.name));
  const isDefault = (name: string, value: string): boolean =>
    String(settings.find((setting) => setting.name === name)?.fallback).toLowerCase() === value.toLowerCase();
  const forced = Object.fromEntries(Object.entries(values).filter(([name, value]) => !isDefault(name, value)));
  return (
    <Dialog title="Protocol settings" action="Apply" onSubmit={() => applyOptions({ settings: forced })}>
      <div className="inline">
        <input
          className="grow"
          type="search"
          aria-label="Search the settings"
          placeholder="Search"
          value={search}
          onChange={({ target }) => setSearch(target.value)}
        />
        <button type="button" onClick={() => setValues({})}>
          Restore defaults
        </button>
      </div>
      <div className="settings">
        {shown.map((setting) => (
          <div key={setting.name}>
            <label htmlFor={`setting-${setting.name}`}>
              <code>{setting.name}</code>
              {setting.description}
            </label>
            <Control
              setting={setting}
              value={values[setting.name] ?? String(setting.fallback)}
              onChange={(value) => setValues({ ...values, [setting.name]: value })}
            />
          </div>
        ))}
      </div>
    </Dialog>
  );
}
