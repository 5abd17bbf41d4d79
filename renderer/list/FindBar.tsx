import { ChevronDown, ChevronUp, X } from 'lucide-react';
import type { KeyboardEvent, ReactElement } from 'react';
import type { Search } from '../../shared/app/api.ts';
import { runCommand } from '../state/commands.ts';
import { focusOn } from '../state/focus.ts';
import { setApp, useApp } from '../state/store.ts';
import { Choices } from '../widgets/Choices.tsx';
import { IconButton } from '../widgets/IconButton.tsx';

const KINDS: [Search['kind'], string][] = [
  ['text', 'Text'],
  ['hex', 'Hex'],
  ['filter', 'Filter'],
];
const HINTS = {
  text: 'Text in the bytes or the summary, in any case',
  hex: 'Octets, such as 7e ff 03',
  filter: 'A display filter',
};

function close(): void {
  setApp({ finding: false, message: undefined });
  focusOn('list');
}

function onKeyDown({ key, shiftKey }: KeyboardEvent): void {
  if (key === 'Enter') void runCommand(shiftKey ? 'findPrevious' : 'findNext');
  if (key === 'Escape') close();
}

export function FindBar(): ReactElement {
  const search = useApp((app) => app.search);
  return (
    <section className="bar" aria-label="Find">
      <Choices
        label="Find by"
        value={search.kind}
        choices={KINDS}
        onChange={(kind) => setApp({ search: { ...search, kind }, message: undefined })}
      />
      <input
        id="find-text"
        className="grow mono"
        aria-label="Find"
        placeholder={HINTS[search.kind]}
        value={search.text}
        onChange={({ target }) => setApp({ search: { ...search, text: target.value }, message: undefined })}
        onFocus={({ target }) => target.select()}
        onKeyDown={onKeyDown}
      />
      <IconButton icon={ChevronUp} label="Find previous" onClick={() => runCommand('findPrevious')} />
      <IconButton icon={ChevronDown} label="Find next" onClick={() => runCommand('findNext')} />
      <IconButton icon={X} label="Close find" onClick={close} />
    </section>
  );
}
