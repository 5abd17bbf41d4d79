import type { Desktop } from '../../shared/app/desktop.ts';
import type { Platform } from './platform.ts';

export function desktopPlatform(desktop: Desktop<File>): Platform {
  let connection: { replies: EventTarget; onFailure(reason: string): void } | undefined;
  return {
    hasNativeMenu: true,
    start(events) {
      desktop.listen((event) => {
        if (event.kind === 'command') events.command(event.id);
        else if (event.kind === 'open') events.open(event.file);
        else if (event.kind === 'engine')
          connection?.replies.dispatchEvent(new MessageEvent('message', { data: event.message }));
        else connection?.onFailure(event.reason);
      });
      return desktop.startup();
    },
    connect(onFailure) {
      // Calls follow the restart down the same channel, so they reach the new engine.
      if (connection) desktop.restartEngine();
      const replies = new EventTarget();
      connection = { replies, onFailure };
      return {
        postMessage: (message) => desktop.postToEngine(message),
        addEventListener: (type, listener) => replies.addEventListener(type, listener),
        removeEventListener: (type, listener) => replies.removeEventListener(type, listener),
      };
    },
    plugins: desktop.plugins,
    choosePlugin: desktop.choosePlugin,
    forgetPlugin: desktop.forgetPlugin,
    chooseFile: desktop.chooseFile,
    // A file dragged out of a mail or an archive may have no path.
    adoptFile: async (file) =>
      (await desktop.adoptFile(file)) ?? { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) },
    recentFiles: desktop.recentFiles,
    noteOpened: async (opening) => ('handle' in opening ? desktop.noteOpened(String(opening.handle)) : undefined),
    chooseTarget: desktop.chooseTarget,
    deliver() {},
    savePreferences: desktop.savePreferences,
    copyText: desktop.copyText,
  };
}
