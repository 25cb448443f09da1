import { enableCompileCache } from 'node:module';

// The cache covers only what is loaded after this call.
enableCompileCache();
await import('./main.ts').catch((error: NodeJS.ErrnoException) => {
  if (!error.message.includes('sluice.node') && error.code !== 'ERR_DLOPEN_FAILED') throw error;
  console.error(
    `Sluice's kernels cannot be loaded: ${error.message.split('\n')[0]}\nInstall the package that was made for ${process.platform}-${process.arch}, or install from the source, with Rust.`,
  );
  process.exitCode = 1;
});
