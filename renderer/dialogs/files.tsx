import type { OpenRequest, SaveRequest } from '../../core/api/shell.ts';
import { shell } from '../engine/ports.ts';
import { FilePicker } from './FilePicker.tsx';
import { showDialog } from './show-dialog.ts';

async function pick(request: OpenRequest | SaveRequest): Promise<string[]> {
  return (await showDialog<string[]>((close) => <FilePicker request={request} close={close} />)) ?? [];
}

/** Empty if the user backs out. */
export function chooseToOpen(request: OpenRequest): Promise<string[]> {
  return shell ? shell.chooseToOpen(request) : pick(request);
}

export async function chooseToSave(request: SaveRequest): Promise<string | null> {
  return shell ? shell.chooseToSave(request) : ((await pick(request))[0] ?? null);
}
