import { enableCompileCache } from 'node:module';

// The cache covers only what is loaded after this call.
enableCompileCache();
await import('./main.ts');
