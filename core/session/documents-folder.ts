// Asks the system for the user's Documents folder, which may be translated, moved or redirected.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

/** The answer is in base64, since the console's code page cannot spell every path. */
const QUESTION =
  "[Convert]::ToBase64String([Text.Encoding]::UTF8.GetBytes([Environment]::GetFolderPath('MyDocuments')))";

let answerOfWindows: string | undefined;

function askWindows(): string {
  const program = `${process.env.SystemRoot}\\System32\\WindowsPowerShell\\v1.0\\powershell.exe`;
  try {
    const answer = execFileSync(program, ['-NoProfile', '-NonInteractive', '-Command', QUESTION], {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'ignore'],
      timeout: 10_000,
      windowsHide: true,
    });
    return Buffer.from(answer, 'base64').toString();
  } catch {
    // An administrator may forbid PowerShell.
    return '';
  }
}

/** Linux desktops keep it in a line such as `XDG_DOCUMENTS_DIR="$HOME/Dokumente"`. */
function readUserDirs(): string {
  const path = join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'user-dirs.dirs');
  try {
    const lines = [
      ...readFileSync(path, 'utf8').matchAll(/^\s*XDG_DOCUMENTS_DIR\s*=\s*"((?:\\.|[^"\\])*)"/gm),
    ];
    const value = lines.at(-1)?.[1] ?? '';
    return value.replaceAll(/^\$HOME(?=\/|$)|\\(.)/g, (_, escaped?: string) => escaped ?? homedir());
  } catch {
    return '';
  }
}

function statedFolder(): string {
  // The desktop shell has asked the system already.
  if (process.env.SLUICE_DOCUMENTS) return process.env.SLUICE_DOCUMENTS;
  if (process.platform === 'win32') return (answerOfWindows ??= askWindows());
  // macOS translates only the name that it shows.
  return process.platform === 'darwin' ? '' : readUserDirs();
}

/** Where the system names no folder that can be reached, this is `~/Documents`, or else the home folder. */
export function documentsFolder(): string {
  const candidates = [statedFolder(), join(homedir(), 'Documents')];
  return candidates.find((path) => isAbsolute(path) && existsSync(path)) ?? homedir();
}
