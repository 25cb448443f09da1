import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { useInk } from './ink.ts';

/** What the two ends of the colour ramp mean. */
export function RampKey({ low, high, ramp }: { low: string; high: string; ramp?: string[] }): ReactNode {
  const ink = useInk();
  const background = `linear-gradient(to right, ${(ramp ?? ink.ramp).join()})`;
  return (
    <Group gap={6} wrap="nowrap" className="dim">
      {low}
      <span style={{ width: 72, height: 9, borderRadius: 3, background }} />
      {high}
    </Group>
  );
}
