// Loaded before a command, to print its peak memory and the processor time of all its threads.
import { existsSync, readFileSync } from 'node:fs';

const STATUS = '/proc/self/status';

process.on('exit', () => {
  // On Linux, maxRSS starts from the peak of the parent process.
  const kilobytes = existsSync(STATUS)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1]
    : process.resourceUsage().maxRSS;
  const { user, system } = process.cpuUsage();
  console.log(JSON.stringify({ peak: kilobytes * 1024, processor: (user + system) / 1e6 }));
});
