import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

interface Resource {
  readonly Properties?: { readonly Handler?: string; readonly Runtime?: string };
  readonly Metadata?: Readonly<Record<string, string>>;
}

/** Does what `npm run synth` does, into `directory`, and returns the folder of the bundle that would be deployed. */
export function synthesiseBundle(directory: string): string {
  const synth = fileURLToPath(new URL('../synth.ts', import.meta.url));
  execFileSync(process.execPath, [synth, '--output', directory], { stdio: 'pipe' });
  const template = JSON.parse(readFileSync(join(directory, 'TableProtection.template.json'), 'utf8'));
  const asset = Object.values<Resource>(template.Resources).find(
    ({ Properties }) => Properties?.Handler === 'index.handler' && Properties.Runtime?.startsWith('nodejs'),
  )?.Metadata?.['aws:asset:path'];
  if (!asset) throw new Error('The template names no bundle');
  const bundle = join(directory, asset);
  execFileSync(process.execPath, [fileURLToPath(new URL('roles-app.ts', import.meta.url)), rolesFolderOf(bundle)], {
    stdio: 'pipe',
  });
  return bundle;
}

/** Where the templates of `roles-app.ts` lie, beside a bundle. */
export const rolesFolderOf = (bundle: string): string => join(bundle, '..', 'roles');
