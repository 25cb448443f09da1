// All that the page can reach of the shell.
import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { PORT_MESSAGE, type Shell } from '../core/api/shell.ts';
import { CHANNELS } from './channels.ts';

declare const window: { postMessage(message: string, targetOrigin: string, ports: unknown[]): void };

const SAME_ORIGIN = '/';

/** Replaces any earlier listener. The event, which leads back to `ipcRenderer`, stays here. */
function listen<T>(channel: string, listener: (value: T) => void): void {
  ipcRenderer.removeAllListeners(channel);
  ipcRenderer.on(channel, (_event, value: T) => listener(value));
}

const shell: Shell = {
  connect: () => ipcRenderer.send(CHANNELS.connect),
  chooseToOpen: (request) => ipcRenderer.invoke(CHANNELS.chooseToOpen, request),
  chooseToSave: (request) => ipcRenderer.invoke(CHANNELS.chooseToSave, request),
  pathOf: (file) => webUtils.getPathForFile(file as File),
  copyImage: (png) => ipcRenderer.invoke(CHANNELS.copyImage, png),
  setMenu: (entries) => ipcRenderer.send(CHANNELS.setMenu, entries),
  onCommand: (listener) => listen(CHANNELS.command, listener),
  onOpen(listener) {
    listen(CHANNELS.open, listener);
    ipcRenderer.send(CHANNELS.readyToOpen);
  },
};

// A port cannot cross the context bridge.
ipcRenderer.on(CHANNELS.port, ({ ports }) => window.postMessage(PORT_MESSAGE, SAME_ORIGIN, ports));
contextBridge.exposeInMainWorld('sluiceShell', shell);
