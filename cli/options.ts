// The options that several commands share.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { DEFAULTS, setThreads, type ReadOptions } from '../core/index.ts';

export interface ReadingFlags {
  dataset?: number;
  recover?: boolean;
  mask: boolean;
  compensation?: string;
  roles?: ReadOptions['roles'];
}

export interface LearningFlags extends ReadingFlags {
  gates?: string;
  method?: string;
  channels?: string[];
  matchDetectors?: boolean;
  seed?: number;
}

/** Null is an open side. */
type Bounds = [number | null, number | null];

export function wholeNumber(min: number, max = 2 ** 31 - 1): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

export function commaList(text: string): string[] {
  const items = text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
  if (items.length === 0) throw new InvalidArgumentError('The list is empty.');
  return items;
}

/** Reads `A=1:5,B=:9`. The flag may be repeated. */
export function rangeList(text: string, earlier: [string, Bounds][] = []): [string, Bounds][] {
  const ranges = commaList(text).map((item): [string, Bounds] => {
    const [, channel, ...bounds] = /^(.+)=([^:=]*):([^:=]*)$/.exec(item) ?? [];
    const [low, high] = bounds.map((bound) => (bound.trim() === '' ? null : Number(bound)));
    if (!channel || [low, high].some((bound) => bound !== null && !Number.isFinite(bound)))
      throw new InvalidArgumentError(
        'Write it as CHANNEL=LOW:HIGH, and leave a bound empty if there is none.',
      );
    if (low !== null && high !== null && low >= high)
      throw new InvalidArgumentError('The low bound must be below the high one.');
    return [channel.trim(), [low, high]];
  });
  return [...earlier, ...ranges];
}

/** Reads `FL3-A=marker,Flag=bookkeeping`. */
function roleList(text: string): ReadOptions['roles'] {
  const pairs = commaList(text).map((item) => {
    const [, channel, given = ''] = /^(.+?)\s*=\s*([^=]+)$/.exec(item) ?? [];
    const role = DEFAULTS.channelRoles.find((own) => own.toLowerCase() === given.toLowerCase());
    if (role) return [channel, role];
    throw new InvalidArgumentError(
      `Write it as CHANNEL=ROLE, with one of: ${DEFAULTS.channelRoles.join(', ')}.`,
    );
  });
  return Object.fromEntries(pairs);
}

export function methodOption(job: string): Option {
  return new Option('--method <ID>', 'one of "sluice methods", with any parameters as ID:name=value').default(
    DEFAULTS.methods[job],
  );
}

export function addCommand(program: Command, usage: string, description: string, example: string): Command {
  return program
    .command(usage)
    .description(description)
    .addHelpText('after', `\nExample:\n  sluice ${example}`);
}

export function seedOption(): Option {
  return new Option('--seed <N>', 'the seed of any random choice (default: 1)').argParser(wholeNumber(0));
}

export function addReadingOptions(command: Command): Command {
  return command
    .option('--dataset <N>', 'the data set of a file that has several, from 1', wholeNumber(1))
    .option('--recover', 'read the complete events of a truncated file')
    .option('--no-mask', 'keep the bits of integers above their stated range')
    .option(
      '--roles <A=ROLE,...>',
      'what some channels are, such as marker, scatter, time or bookkeeping',
      roleList,
    );
}

export function addAnalysisOptions(command: Command): Command {
  return addReadingOptions(command)
    .option(
      '--compensation <M>',
      '"file" for each sample\'s own matrix, "none", or a CSV matrix to use in its place',
    )
    .option('--threads <N>', 'how many threads to use (default: all cores)', wholeNumber(1, 1024))
    .hook('preAction', () => {
      const { threads } = command.opts<{ threads?: number }>();
      if (threads) setThreads(threads);
    });
}

export function addMatchingOption(command: Command): Command {
  return command.option(
    '--match-detectors',
    'match channels by detector, even where the markers are named differently',
  );
}

export function addLearningOptions(command: Command): Command {
  command
    .option('--gates <G>', 'the gates to learn (default: <sample>.labels.csv[.gz] beside each file)')
    .option(
      '--channels <A,B>',
      'the channels to learn on (default: those of the gates, or all but time)',
      commaList,
    )
    .addOption(seedOption());
  return addAnalysisOptions(addMatchingOption(command));
}

export function channelsOption(purpose = 'use'): Option {
  return new Option(
    '--channels <A,B>',
    `the channels to ${purpose} (default: all but time and bookkeeping)`,
  ).argParser(commaList);
}
