import electron, { contextBridge, ipcRenderer } from 'electron';
import type { Desktop } from '../shared/app/desktop.ts';

type DroppedFile = File & { path?: string };

const desktop: Desktop<DroppedFile> = {
  startup: () => ipcRenderer.invoke('startup'),
  chooseFile: () => ipcRenderer.invoke('chooseFile'),
  async adoptFile(file) {
    // Only a real File has a path, so the page cannot name one of its own. Before Electron 29 there is no webUtils.
    const path = electron.webUtils?.getPathForFile(file) ?? (file instanceof File ? file.path : undefined);
    return path ? ipcRenderer.invoke('adoptFile', path) : undefined;
  },
  recentFiles: () => ipcRenderer.invoke('recentFiles'),
  noteOpened: (handle) => ipcRenderer.invoke('noteOpened', handle),
  chooseTarget: (name) => ipcRenderer.invoke('chooseTarget', name),
  savePreferences: (text) => ipcRenderer.invoke('savePreferences', text),
  copyText: (text) => ipcRenderer.invoke('copyText', text),
  plugins: () => ipcRenderer.invoke('plugins'),
  choosePlugin: () => ipcRenderer.invoke('choosePlugin'),
  forgetPlugin: (path) => ipcRenderer.invoke('forgetPlugin', path),
  restartEngine: () => ipcRenderer.send('restartEngine'),
  postToEngine: (message) => ipcRenderer.send('postToEngine', message),
  listen: (listener) => void ipcRenderer.on('event', (_event, event) => listener(event)),
};

contextBridge.exposeInMainWorld('desktop', desktop);
