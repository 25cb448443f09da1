import './app/styles.css';
import { MantineProvider } from '@mantine/core';
import { createRoot } from 'react-dom/client';
import { App } from './app/App.tsx';
import { theme, variables } from './app/theme.ts';
import { listenForCommands } from './commands/keyboard.ts';
import { startEngine } from './engine/connection.ts';
import { keepViewSaved } from './state/view.ts';

startEngine();
keepViewSaved();
listenForCommands();

createRoot(document.querySelector('#root')!).render(
  <MantineProvider theme={theme} cssVariablesResolver={variables} defaultColorScheme="auto">
    <App />
  </MantineProvider>,
);
