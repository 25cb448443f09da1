import { Button, Loader, useComputedColorScheme, useMantineColorScheme } from '@mantine/core';
import { useDocumentTitle, useWindowEvent } from '@mantine/hooks';
import { Notifications } from '@mantine/notifications';
import { Component, type ReactNode } from 'react';
import { messageOf } from '../../core/errors.ts';
import { SWITCH_SCHEME } from '../commands/app-commands.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { CompensationScreen } from '../compensation/CompensationScreen.tsx';
import { DiscoverScreen } from '../discover/DiscoverScreen.tsx';
import { shell } from '../engine/ports.ts';
import { GatingScreen } from '../gating/GatingScreen.tsx';
import { MergeScreen } from '../merge/MergeScreen.tsx';
import { SchemeContext } from '../plot/ink.ts';
import { QualityScreen } from '../quality/QualityScreen.tsx';
import { RankScreen } from '../rank/RankScreen.tsx';
import { ReviewScreen } from '../review/ReviewScreen.tsx';
import { SamplesScreen } from '../samples/SamplesScreen.tsx';
import { Empty } from '../shared/Empty.tsx';
import { attempt } from '../shared/messages.tsx';
import { focusOf } from '../state/focus.ts';
import { FIRST_VIEW, setState, useStore, type Screen } from '../state/store.ts';
import { StatisticsScreen } from '../statistics/StatisticsScreen.tsx';
import { TriageScreen } from '../triage/TriageScreen.tsx';
import { WelcomeScreen } from '../welcome/WelcomeScreen.tsx';
import { WorklistScreen } from '../worklist/WorklistScreen.tsx';
import { openDrop } from './drop.ts';
import { Header } from './Header.tsx';

const SCREEN_COMPONENTS: Record<Screen, () => ReactNode> = {
  gating: GatingScreen,
  review: ReviewScreen,
  samples: SamplesScreen,
  quality: QualityScreen,
  compensation: CompensationScreen,
  statistics: StatisticsScreen,
  discover: DiscoverScreen,
  merge: MergeScreen,
  rank: RankScreen,
  triage: TriageScreen,
  worklist: WorklistScreen,
};

/** A fault in drawing a screen must not leave a blank window, nor come back with the saved view. */
class Boundary extends Component<{ children: ReactNode }, { fault: string | null }> {
  override state = { fault: null };

  static getDerivedStateFromError(error: unknown): { fault: string } {
    return { fault: messageOf(error) };
  }

  override render(): ReactNode {
    if (this.state.fault === null) return this.props.children;
    const restart = (): void => {
      setState({ view: FIRST_VIEW, draft: undefined, dialog: null });
      this.setState({ fault: null });
    };
    return (
      <Empty
        title="This screen could not be shown"
        text={`Your work is saved. The fault was: ${this.state.fault}`}
      >
        <Button onClick={restart}>Start from the first plot</Button>
      </Empty>
    );
  }
}

function Content(): ReactNode {
  const connection = useStore((state) => state.connection);
  const session = useStore((state) => state.session);
  const screen = useStore(({ view }) => view.screen);
  const hasSamples = useStore((state) => focusOf(state) !== null);
  if (connection === 'lost') {
    const advice = shell
      ? 'It is being started again.'
      : 'If you have stopped Sluice, start it again and open the address that it prints.';
    return (
      <Empty title="The engine has stopped" text={`Every edit that you saw take effect is saved. ${advice}`}>
        <Loader size="sm" />
      </Empty>
    );
  }
  if (!session)
    return connection === 'starting' ? (
      <Empty title="Opening…">
        <Loader size="sm" />
      </Empty>
    ) : (
      <WelcomeScreen />
    );
  if (!hasSamples)
    return (
      <Empty title="This session has no samples" text="Drop FCS files or a folder here.">
        <CommandButton id="add-samples" primary />
      </Empty>
    );
  const Shown = SCREEN_COMPONENTS[screen] ?? GatingScreen;
  return <Shown key={session.path} />;
}

export function App(): ReactNode {
  const name = useStore(({ session }) => session?.name);
  const dialog = useStore((state) => state.dialog);
  useDocumentTitle(name ? `${name} – Sluice` : 'Sluice');
  const scheme = useComputedColorScheme('light', { getInitialValueInEffect: false });
  const { toggleColorScheme } = useMantineColorScheme();
  useWindowEvent(SWITCH_SCHEME, () => toggleColorScheme());
  useWindowEvent(
    'dragover',
    (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault(),
  );
  useWindowEvent('drop', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    void attempt(() => openDrop(event.dataTransfer!));
  });
  return (
    <div className="app">
      <Header />
      <Boundary>
        <SchemeContext value={scheme}>
          <Content />
          {dialog}
        </SchemeContext>
      </Boundary>
      <Notifications limit={3} />
    </div>
  );
}
