import { platform } from '../host/index.ts';
import { commandFor, runCommand } from '../state/commands.ts';
import { showInPaste } from '../state/paste.ts';
import { complain, getApp, useApp } from '../state/store.ts';
import { openFile } from '../state/views.ts';

function isInText(event: Event): boolean {
  const [target] = event.composedPath();
  return target instanceof HTMLElement && (target.isContentEditable || target.matches('input, select'));
}

function followTheme(): void {
  const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
  const apply = (): void => {
    const { theme } = getApp().preferences;
    const wanted = theme === 'system' ? (systemIsDark.matches ? 'dark' : 'light') : theme;
    if (document.documentElement.dataset.theme !== wanted) document.documentElement.dataset.theme = wanted;
  };
  systemIsDark.addEventListener('change', apply);
  useApp.subscribe(apply);
  apply();
}

/** Shortcuts, pasting and dropping work wherever the focus is. */
export function listenToWindow(): void {
  followTheme();
  addEventListener('keydown', (event) => {
    const id = event.defaultPrevented || getApp().dialog ? undefined : commandFor(event, isInText(event));
    if (!id) return;
    event.preventDefault();
    void runCommand(id);
  });
  addEventListener('paste', (event) => {
    const text = event.clipboardData?.getData('text/plain');
    // The editor may have taken the text already, and with it the element that the event came from.
    if (!text || event.defaultPrevented || isInText(event) || getApp().dialog) return;
    // The editor is about to have the focus, and would be given the text a second time.
    event.preventDefault();
    showInPaste(text.replace(/\r\n?/g, '\n'));
  });
  addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    document.body.classList.add('dropping');
  });
  addEventListener('dragleave', () => document.body.classList.remove('dropping'));
  addEventListener('drop', (event) => {
    const file = event.dataTransfer?.files[0];
    document.body.classList.remove('dropping');
    if (!file) return;
    event.preventDefault();
    platform
      .adoptFile(file)
      .then((opening) => opening && openFile(opening))
      .catch(complain);
  });
}
