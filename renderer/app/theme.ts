import { createTheme, type CSSVariablesResolver } from '@mantine/core';

export const FONT = "'Inter Variable', system-ui, sans-serif";

const small = { defaultProps: { size: 'xs' } };

export const theme = createTheme({
  fontFamily: FONT,
  headings: { fontFamily: FONT },
  primaryColor: 'cyan',
  primaryShade: 9,
  defaultRadius: 6,
  fontSizes: { xs: '12.5px', sm: '13px', md: '14px' },
  colors: {
    // The last two are a button under the pointer, and at rest. Both carry white text.
    cyan: [
      '#e3fafc',
      '#c5f6fa',
      '#99e9f2',
      '#66d9e8',
      '#3bc9db',
      '#22b8cf',
      '#15aabf',
      '#1098ad',
      '#095c6b',
      '#0b7285',
    ],
    dark: [
      '#dde2e8',
      '#b9c1cb',
      '#9ba5b1',
      '#6a7480',
      '#39414b',
      '#2c333c',
      '#222830',
      '#181d23',
      '#12161b',
      '#0d1014',
    ],
  },
  components: {
    Button: small,
    TextInput: small,
    NumberInput: small,
    NativeSelect: small,
    Checkbox: small,
    Switch: small,
    Tooltip: { defaultProps: { openDelay: 400, fz: 'xs' } },
    Modal: {
      defaultProps: {
        closeButtonProps: { 'aria-label': 'Close' },
        transitionProps: { duration: 0 },
        overlayProps: { backgroundOpacity: 0.35 },
      },
    },
    Menu: {
      defaultProps: { shadow: 'md', transitionProps: { duration: 0 }, withInitialFocusPlaceholder: false },
    },
  },
});

/** Mantine's own dimmed text is too faint to read. */
export const variables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    '--mantine-color-dimmed': '#59626d',
    '--mantine-color-placeholder': '#68717c',
    '--mantine-color-text': '#1b2129',
  },
  dark: { '--mantine-color-dimmed': '#a3adb9', '--mantine-color-placeholder': '#98a2ae' },
});
