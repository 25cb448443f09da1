import { defineConfig } from 'vite';

export default defineConfig({
  root: 'renderer',
  base: './',
  build: {
    outDir: '../dist/renderer',
    emptyOutDir: true,
    // The screens load from the local disk, where one file is quickest.
    chunkSizeWarningLimit: 2000,
    modulePreload: false,
    rolldownOptions: {
      // Mantine's "use client" lines are for servers that render React.
      onLog: (level, log, pass) => (log.code === 'MODULE_LEVEL_DIRECTIVE' ? undefined : pass(level, log)),
    },
  },
});
