import { chmodSync, cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AssetHashType, DockerImage } from 'aws-cdk-lib';
import { Code } from 'aws-cdk-lib/aws-lambda';
import { bundleFunction } from './bundle.ts';

/** The bundle that the package ships or, in a checkout, one made now. */
export function functionCode(): Code {
  const shipped = fileURLToPath(new URL('function', import.meta.url));
  const isShipped = existsSync(shipped);
  return Code.fromAsset(isShipped ? shipped : fileURLToPath(new URL('../functions', import.meta.url)), {
    assetHashType: AssetHashType.OUTPUT,
    bundling: {
      // CDK insists on an image, and never pulls it when the local bundling succeeds.
      image: DockerImage.fromRegistry('unused'),
      local: {
        tryBundle(directory) {
          if (isShipped) cpSync(shipped, directory, { recursive: true });
          else bundleFunction(directory);
          // Lambda runs as another user. A strict umask, here or when the package was installed, would lock it out.
          for (const name of readdirSync(directory)) chmodSync(join(directory, name), 0o644);
          chmodSync(directory, 0o755);
          return true;
        },
      },
    },
  });
}
