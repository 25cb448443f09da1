import { extname, join } from 'node:path';
import type { FileFilter, MessageBoxOptions, OpenDialogOptions, SaveDialogOptions } from 'electron';
import type { OpenRequest, SaveRequest } from '../core/api/shell.ts';

const PROPERTIES: Record<OpenRequest['kind'], OpenDialogOptions['properties']> = {
  file: ['openFile'],
  files: ['openFile', 'multiSelections'],
  folder: ['openDirectory', 'createDirectory'],
};

function filtersFor(extensions: string[]): FileFilter[] {
  if (extensions.length === 0) return [];
  // Instruments write ".LMD" as often as ".lmd", and some Linux dialogs tell them apart.
  const spellings = new Set(extensions.flatMap((extension) => [extension, extension.toUpperCase()]));
  return [
    { name: `${extensions.join(', ').toUpperCase()} files`, extensions: [...spellings] },
    { name: 'All files', extensions: ['*'] },
  ];
}

export function openDialog({ title, kind, extensions = [] }: OpenRequest, folder: string): OpenDialogOptions {
  return {
    title,
    defaultPath: folder,
    properties: PROPERTIES[kind],
    filters: kind === 'folder' ? [] : filtersFor(extensions),
  };
}

export function saveDialog({ title, name }: SaveRequest, folder: string): SaveDialogOptions {
  return {
    title,
    // The page suggests a name and never a place. Names such as "CD4/CD8" come from populations.
    defaultPath: join(folder, name.replaceAll(/[\\/:*?"<>|\p{Cc}]|^\.+$/gu, '_')),
    filters: filtersFor([extname(name).slice(1)].filter((extension) => /^\w+$/.test(extension))),
    properties: ['createDirectory', 'showOverwriteConfirmation'],
  };
}

export const TRY_AGAIN = 0;

export const CRASH_DIALOG: MessageBoxOptions = {
  type: 'error',
  message: 'Sluice keeps stopping.',
  detail: 'Your finished changes are saved. A very large file, or too little free memory, may be the cause.',
  buttons: ['Try again', 'Quit'],
  defaultId: TRY_AGAIN,
  cancelId: 1,
};
