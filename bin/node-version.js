/**
 * Whether the commands may run on this Node, or must move to the one that Sluice depends on.
 * @param {string} version Such as "24.13.1".
 * @param {NodeJS.Platform} platform
 * @returns {boolean}
 */
export function isSuitableNode(version, platform) {
  const [major, minor, patch] = version.split('.').map((part) => Number.parseInt(part));
  if (platform !== 'win32') return major >= 24;
  // Given a path that is not ASCII, rmSync crashes or removes nothing there until 24.13.1, and in early releases of 25.
  return major >= 26 || (major === 24 && (minor > 13 || (minor === 13 && patch >= 1)));
}
