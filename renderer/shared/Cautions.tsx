// How cautions look wherever a sample's numbers are shown.
import { Text } from '@mantine/core';
import { IconAlertOctagon, IconAlertTriangle } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { isFailure, seriousAmong, type Caution } from '../../core/cytometry/cautions.ts';
import { SluiceError } from '../../core/errors.ts';
import { cautionsFor } from '../../core/session/cautions.ts';
import { commands } from '../commands/command.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { useStore } from '../state/store.ts';

const IN_LINE = { verticalAlign: '-2px', flex: 'none' };

/** A mark for anything more than a note. */
export function CautionMark({ cautions }: { cautions: readonly Caution[] }): ReactNode {
  const serious = seriousAmong(cautions);
  if (serious.length === 0) return null;
  const title = serious.map(({ message }) => message).join(' ');
  return isFailure(serious[0]) ? (
    <IconAlertOctagon size={14} role="img" color="var(--mantine-color-error)" title={title} style={IN_LINE} />
  ) : (
    <IconAlertTriangle size={14} role="img" className="caution" title={title} style={IN_LINE} />
  );
}

/** The same for some samples of the session. */
export function SampleCautionMark({ samples }: { samples: readonly string[] }): ReactNode {
  const document = useStore((state) => state.document);
  return (
    <CautionMark
      cautions={samples.flatMap((id) => (document.samples[id] ? cautionsFor(document, id) : []))}
    />
  );
}

function RemedyButton({ message }: { message: string }): ReactNode {
  const { remedy } = new SluiceError(message);
  const command = [...commands.values()].find((each) => remedy && each.remedy === remedy);
  return command ? (
    <div>
      <CommandButton id={command.id} />
    </div>
  ) : null;
}

/** Warnings stand out, and notes are quiet. With `mendable`, they are of the current sample and offer their way out. */
export function CautionList({
  cautions,
  mendable,
}: {
  cautions: readonly Caution[];
  mendable?: boolean;
}): ReactNode {
  const notes = new Set(cautions.filter(({ level }) => level === 'note').map(({ message }) => message));
  return (
    <>
      {seriousAmong(cautions).map(({ message }) => (
        <div key={message} className="notice">
          {message}
          {mendable && <RemedyButton message={message} />}
        </div>
      ))}
      {[...notes].map((message) => (
        <Text key={message} component="div" size="xs" c="dimmed">
          {message}
          {mendable && <RemedyButton message={message} />}
        </Text>
      ))}
    </>
  );
}
