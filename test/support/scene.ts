import { afterEach, beforeAll, beforeEach } from 'vitest';
import { type Receiver, startReceiver } from './receiver.ts';
import { type Stack, type StackOptions, startStack } from './stack.ts';
import { createTenant, type TestTenant } from './tenant.ts';

export interface Scene {
  stack: Stack;
  tenant: TestTenant;
  receiver: Receiver;
}

/**
 * One stack for the file, and a new tenant and receiver for each test, handed to `take`. The tenant is deleted
 * afterwards, so nothing that one test left owed turns up in another.
 */
export function eachTestGets(take: (scene: Scene) => void, options?: StackOptions) {
  const scene = {} as Scene;
  beforeAll(async () => {
    scene.stack = await startStack(options);
    return () => scene.stack.stop();
  });
  beforeEach(async () => {
    scene.tenant = await createTenant(scene.stack);
    scene.receiver = await startReceiver();
    take(scene);
  });
  afterEach(async () => {
    scene.stack.faults.clear();
    await scene.tenant.call('DELETE', '');
    await scene.receiver.stop();
    scene.stack.mapping.resume();
  });
}
