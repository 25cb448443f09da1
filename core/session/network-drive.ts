import { realpathSync, statfsSync, statSync } from 'node:fs';

/** Linux's numbers for file systems that other machines may share. */
const SHARED = new Set(
  Object.values({
    nfs: 0x6969,
    smb: 0x517b,
    smb2: 0xfe534d42,
    cifs: 0xff534d42,
    fuse: 0x65735546,
    plan9: 0x01021997,
    afs: 0x5346414f,
    ceph: 0x00c36400,
    lustre: 0x0bd00bd0,
    gpfs: 0x47504653,
    beegfs: 0x19830326,
    virtualBox: 0x786f4256,
  }),
);

/** In doubt it says yes, which costs only speed. */
export function mayBeOnNetwork(folder: string): boolean {
  try {
    if (process.platform === 'linux') return SHARED.has(statfsSync(folder).type >>> 0);
    // This resolves a mapped drive letter to \\server\share.
    if (process.platform === 'win32') return realpathSync.native(folder).startsWith('\\\\');
    // macOS numbers its file systems as it loads them, so only the start-up disk is known to be local.
    return statSync(folder).dev !== statSync('/private/var').dev;
  } catch {
    return true;
  }
}
