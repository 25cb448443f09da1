// What the page may load, do and ask for.
import * as z from 'zod';
import { safeHeaders, type Screens } from '../cli/browser-mode/screens.ts';
import { type MenuEntry, MENUS, type OpenRequest, type SaveRequest } from '../core/api/shell.ts';

/** The screens have a scheme of their own, since a page from file: could read other files. */
export const SCHEME = 'sluice';
const ORIGIN = `${SCHEME}://app`;
export const PAGE_URL = `${ORIGIN}/`;

export function isOwn(url: string): boolean {
  return url === ORIGIN || url.startsWith(PAGE_URL);
}

export function respond(screens: Screens, url: string): Response {
  const asset = isOwn(url) && screens.get(new URL(url).pathname);
  if (!asset) return new Response(null, { status: 404, headers: safeHeaders() });
  return new Response(asset.bytes, { headers: { ...safeHeaders(), 'Content-Type': asset.type } });
}

/** Copying a plot is the one thing that needs a permission. */
export function isPermitted(permission: string, url: string): boolean {
  return permission === 'clipboard-sanitized-write' && isOwn(url);
}

/** A plot that the page drew itself. */
export function isSavedPlot(url: string, fileName: string): boolean {
  return url.startsWith(`blob:${PAGE_URL}`) && /\.(png|svg)$/i.test(fileName);
}

const text = z.string().max(500);

export const openRequest: z.ZodType<OpenRequest> = z.object({
  title: text,
  kind: z.enum(['files', 'file', 'folder']),
  extensions: z
    .array(z.string().regex(/^\w[\w.-]{0,30}$/))
    .max(50)
    .optional(),
});

export const saveRequest: z.ZodType<SaveRequest> = z.object({ title: text, name: text });

export const menuEntries: z.ZodType<MenuEntry[]> = z
  .array(
    z.object({
      id: text,
      label: text,
      menu: z.enum(MENUS),
      keys: text.optional(),
      enabled: z.boolean(),
      startsGroup: z.boolean().optional(),
    }),
  )
  .max(500);

/** What a second launch hands to the first. */
export const handover = z.object({ paths: z.array(z.string()) });
