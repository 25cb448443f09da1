import { newId } from '../../core/session/document.ts';
import { call, openPaths } from '../engine/connection.ts';
import { shell } from '../engine/ports.ts';
import { setState } from '../state/store.ts';

const PIECE_BYTES = 8 << 20;

interface Dropped {
  file: File;
  /** Its folders within the drop, then its name. */
  name: string[];
}

async function filesIn(entry: FileSystemEntry): Promise<Dropped[]> {
  if (entry.isFile) {
    if (!/^[^.].*\.(fcs|lmd)$/i.test(entry.name)) return [];
    const file = await new Promise<File>((resolve, reject) =>
      (entry as FileSystemFileEntry).file(resolve, reject),
    );
    return [{ file, name: entry.fullPath.split('/').slice(1) }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: Dropped[] = [];
  for (
    let batch;
    (batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject)))
      .length > 0;
  ) {
    found.push(...(await Promise.all(batch.map(filesIn))).flat());
  }
  return found;
}

/** A browser does not tell where a dropped file is, so the engine is sent a copy. */
async function upload(dropped: Dropped[]): Promise<string[]> {
  if (dropped.some(({ file }) => /\.sluice$/i.test(file.name)))
    throw new Error('a browser can only copy a dropped file. Open a session from the File menu.');
  if (dropped.length === 0) throw new Error('that folder holds no FCS or LMD file.');
  const drop = newId();
  const paths = new Set<string>();
  try {
    for (const [done, { file, name }] of dropped.entries()) {
      setState({ progress: { label: 'Copying files', done, total: dropped.length } });
      for (let offset = 0; offset === 0 || offset < file.size; offset += PIECE_BYTES) {
        const bytes = new Uint8Array(await file.slice(offset, offset + PIECE_BYTES).arrayBuffer());
        paths.add((await call('upload', { drop, name, offset, bytes })).path);
      }
    }
  } finally {
    setState({ progress: null });
  }
  return [...paths];
}

export async function openDrop({ files, items }: DataTransfer): Promise<void> {
  if (shell) return openPaths([...files].map((file) => shell!.pathOf(file)));
  // The items are gone after the first wait.
  const parts = [...items]
    .filter(({ kind }) => kind === 'file')
    .map((item) => {
      const entry = item.webkitGetAsEntry();
      const file = item.getAsFile()!;
      return entry?.isDirectory ? filesIn(entry) : [{ file, name: [file.name] }];
    });
  return openPaths(await upload((await Promise.all(parts)).flat()));
}
