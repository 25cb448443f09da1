// Simulated samples of two normal populations, with some abnormal cells after them.
import { clusters, sampleOf } from './samples.ts';

export const NORMAL_EVENTS = 3000;

export function patient(name, seed, { abnormal = 0, shift = 0, normal = NORMAL_EVENTS } = {}) {
  const specs = [
    { centre: [250 + shift, 250, 300], count: (2 * normal) / 3 },
    { centre: [650 + shift, 250, 600], count: normal / 3 },
    { centre: [650 + shift, 600, 300], count: abnormal },
  ];
  const [CD45, CD34, CD38] = clusters(specs, seed, 45).points;
  return sampleOf({ CD45, CD34, CD38 }, { name });
}
