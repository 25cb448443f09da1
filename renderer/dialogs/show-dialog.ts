import { createElement, Fragment, type ReactNode } from 'react';
import { setState } from '../state/store.ts';

export type Close<T> = (result: T | null) => void;

let shown = 0;

/** Resolves to what the dialog is closed with, which is null if the user backs out. */
export function showDialog<T>(render: (close: Close<T>) => ReactNode): Promise<T | null> {
  const opener = document.activeElement as HTMLElement | null;
  return new Promise((resolve) => {
    const close: Close<T> = (result) => {
      setState({ dialog: null });
      opener?.focus();
      resolve(result);
    };
    // The key keeps one dialog's state out of the next.
    setState({ dialog: createElement(Fragment, { key: shown++ }, render(close)) });
  });
}
