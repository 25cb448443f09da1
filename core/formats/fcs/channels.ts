import { channelRole } from '../../cytometry/channel-role.ts';
import type { Channel } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import { distinctNames, listed, quoted } from '../../words.ts';
import { decimal, type Keywords, required, wholeNumber } from './keywords.ts';

export const MAX_CHANNELS = 4096;

/** How a channel's values are stored. Its `range` is NaN where the file states none. */
export interface StoredChannel extends Channel {
  type: 'I' | 'F' | 'D' | 'A';
  /** Bits, or for ASCII characters, where 0 stands for values between separators. */
  width: number;
}

/** Takes a repair that may apply to many channels, so that they share one warning. */
type Note = (message: string) => void;

function storageOf(keywords: Keywords, prefix: string): Pick<StoredChannel, 'type' | 'width'> {
  const type = (keywords.get(`${prefix}DATATYPE`) || required(keywords, '$DATATYPE')).toUpperCase();
  if (type !== 'I' && type !== 'F' && type !== 'D' && type !== 'A') {
    throw new InputError(`the data type is ${quoted(type)}, where I, F, D or A is needed.`);
  }
  if (type === 'A' && keywords.get(`${prefix}B`) === '*') return { type, width: 0 };
  const width = wholeNumber(keywords, `${prefix}B`);
  const possible = {
    I: width >= 1 && width <= 64,
    F: width === 32,
    D: width === 64,
    A: width >= 1 && width <= 64,
  };
  if (!possible[type])
    throw new InputError(`${prefix}B is ${width}, which data of type ${type} cannot have.`);
  return { type, width };
}

function amplifierOf(
  text: string | undefined,
  range: number,
  isFloat: boolean,
  note: Note,
): Channel['amplifier'] {
  if (!text) return undefined;
  const parts = text.split(',');
  // With decimal commas, "4,0,1,0" means 4.0 and 1.0.
  const numbers = parts.length === 4 ? [`${parts[0]}.${parts[1]}`, `${parts[2]}.${parts[3]}`] : parts;
  const [decades, offset = 0] = numbers.map(decimal);
  if (decades === 0) return undefined;
  if (isFloat) {
    note('$PnE is logarithmic, but floats are always linear. It was ignored');
    return undefined;
  }
  if (numbers.length > 2 || !(decades > 0 && decades <= 30 && offset >= 0 && offset < 1e9)) {
    throw new InputError(`$PnE is ${quoted(text)}, so the intensities cannot be worked out.`);
  }
  if (Number.isNaN(range))
    throw new InputError('a logarithmic channel has no $PnR, so its intensities are unknown.');
  return { decades, offset: offset || 1, range };
}

function gainOf(text: string | undefined, note: Note): number {
  const gain = text ? decimal(text) : 1;
  if (gain > 0 && gain < Infinity) return gain;
  note('$PnG is no positive number, and was read as 1');
  return 1;
}

function channelAt(keywords: Keywords, number: number, name: string, note: Note): StoredChannel {
  const prefix = `$P${number}`;
  const { type, width } = storageOf(keywords, prefix);
  const isFloat = type === 'F' || type === 'D';
  let range = decimal(keywords.get(`${prefix}R`));
  if (!(range >= 1 && range < Infinity) || (!isFloat && !Number.isInteger(range))) {
    note(
      `$PnR is unusable. The range was taken from the events${type === 'I' ? ', and no bits were masked' : ''}`,
    );
    range = NaN;
  }
  const amplifier = amplifierOf(keywords.get(`${prefix}E`), range, isFloat, note);
  // Instruments put the length of a tick in the time channel's gain.
  const hasGain = !amplifier && channelRole({ name }) !== 'time';
  const gain = hasGain ? gainOf(keywords.get(`${prefix}G`), note) : 1;
  const label = keywords.get(`${prefix}S`) || null;
  return {
    name,
    label,
    range,
    storage: isFloat ? 'float' : 'integer',
    gain,
    ...(amplifier && { amplifier }),
    type,
    width,
  };
}

export function channelsOf(keywords: Keywords, warn: Warn): StoredChannel[] {
  const mode = keywords.get('$MODE')?.toUpperCase() || 'L';
  if (mode !== 'L')
    throw new InputError(`$MODE is ${quoted(mode)}: the file holds histograms, not a list of events.`);
  const count = wholeNumber(keywords, '$PAR');
  if (count < 1 || count > MAX_CHANNELS)
    throw new InputError(`$PAR is ${count}, where 1 to ${MAX_CHANNELS} is needed.`);

  const written = Array.from({ length: count }, (_, index) => keywords.get(`$P${index + 1}N`));
  const names = distinctNames(written.map((name, index) => name || `P${index + 1}`));
  const notes: { message: string; name: string }[] = [];
  const channels = names.map((name, index) => {
    const note: Note = (message) => notes.push({ message, name });
    if (!written[index]) note('$PnN is missing, and the channel was named by its position');
    else if (name !== written[index]) note('$PnN repeats an earlier name, and was numbered');
    return channelAt(keywords, index + 1, name, note);
  });
  for (const [message, group] of Map.groupBy(notes, (note) => note.message)) {
    warn(`${message}: ${listed(group.map(({ name }) => name))}.`);
  }
  return channels;
}
