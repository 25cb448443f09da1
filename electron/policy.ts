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

const PNG_SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];

export const pngBytes = z.custom<Uint8Array<ArrayBuffer>>(
  (bytes) => bytes instanceof Uint8Array && PNG_SIGNATURE.every((byte, index) => bytes[index] === byte),
  'It is not a PNG image.',
);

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
