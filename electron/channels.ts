/** The messages between the preload and the main process. */
export const CHANNELS = {
  // From the page.
  connect: 'sluice:connect',
  chooseToOpen: 'sluice:choose-to-open',
  chooseToSave: 'sluice:choose-to-save',
  copyImage: 'sluice:copy-image',
  setMenu: 'sluice:set-menu',
  readyToOpen: 'sluice:ready-to-open',
  // To the page.
  port: 'sluice:port',
  command: 'sluice:command',
  open: 'sluice:open',
} as const;
