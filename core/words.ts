/** A whole number with commas. Loading Intl for this would slow every command's start. */
export function grouped(count: number): string {
  return String(count).replaceAll(/\B(?=(\d{3})+$)/g, ',');
}

/** "1 event", "12,000 events". */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** A list for a message, cut short where it would drown the sentence. */
export function listed(items: readonly string[], most = 30): string {
  const rest = items.length - most;
  return items.slice(0, most).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** A user's text in a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** The form in which names are compared: without case, outer space or differences of Unicode spelling. */
export function folded(name: string): string {
  return name
    .normalize('NFKC')
    .replaceAll(/\p{Cf}/gu, '')
    .trim()
    .replaceAll(/\s+/g, ' ')
    .toLowerCase();
}

/** The same for a population or class typed into a table, where a stray full stop must not make a new one. */
export function foldedLabel(label: string): string {
  return folded(label).replace(/ ?\.$/, '');
}

/** Leaves the first of each name alone and numbers its repeats, in a way that collides with no other name. */
export function distinctNames(names: readonly string[]): string[] {
  const reserved = new Set(names.map(folded));
  const repeats = new Map<string, number>();
  return names.map((name) => {
    let number = (repeats.get(folded(name)) ?? 0) + 1;
    while (number > 1 && reserved.has(folded(`${name}_${number}`))) number++;
    repeats.set(folded(name), number);
    return number === 1 ? name : `${name}_${number}`;
  });
}

/** Windows takes these for devices, whatever ending follows. */
const DEVICE_NAME = /^(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[\d¹²³]) *(\.|$)/i;
const FORBIDDEN_ON_WINDOWS = /[\\/:*?"<>|\p{Cc}]/gu;

const notDevice = (name: string): string => (DEVICE_NAME.test(name) ? `_${name}` : name);

/** Safe as a file's name on every system, once it has an ending. */
export function fileName(...parts: string[]): string {
  return notDevice(parts.join(' ').replaceAll(FORBIDDEN_ON_WINDOWS, '_').slice(0, 150));
}

/** For a file that is named after a sample. Scripts look for that name, so only what the system forbids is changed. */
export function allowedFileName(name: string, platform: string): string {
  // Encoding keeps two samples from sharing a file.
  const encoded = (character: string): string =>
    `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return platform === 'win32'
    ? notDevice(name.replaceAll(FORBIDDEN_ON_WINDOWS, encoded))
    : name.replaceAll('/', encoded);
}
