// What the desktop shell offers the screens, as `window.sluiceShell`. In browser mode there is none.

/** The `data` of the window message that carries a MessagePort to the engine. */
export const PORT_MESSAGE = 'sluice-port';

export interface OpenRequest {
  title: string;
  kind: 'files' | 'file' | 'folder';
  /** Without dots. */
  extensions?: string[];
}

export interface SaveRequest {
  title: string;
  /** The name to suggest, with its extension. */
  name: string;
}

export const MENUS = ['File', 'Edit', 'Gate', 'View', 'Help'] as const;

/** The screens own the commands and handle their keys. The native menu shows the same list. */
export interface MenuEntry {
  id: string;
  label: string;
  menu: (typeof MENUS)[number];
  /** Such as "mod+shift+Z", "P" or "ArrowRight". "mod" is Command on macOS, and Control elsewhere. */
  keys?: string;
  enabled: boolean;
  /** A line goes above it. */
  startsGroup?: boolean;
}

export interface Shell {
  /** Asks for a new port to the engine, which is started again if it has died. */
  connect(): void;
  /** Empty if the user cancels. */
  chooseToOpen(request: OpenRequest): Promise<string[]>;
  chooseToSave(request: SaveRequest): Promise<string | null>;
  /** The path of a File that was dropped on the window. */
  pathOf(file: unknown): string;
  /** The page's own clipboard needs a click or a key in the page, which a choice in the native menu is not. */
  copyImage(png: Uint8Array<ArrayBuffer>): Promise<void>;
  setMenu(entries: MenuEntry[]): void;
  onCommand(listener: (id: string) => void): void;
  /** Paths from the command line, a file association or a second launch. None is lost before the first call. */
  onOpen(listener: (paths: string[]) => void): void;
}
