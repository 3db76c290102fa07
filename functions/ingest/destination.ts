import type { EgressPolicy } from '../../shared/domain/addresses.ts';
import { refuseIf } from '../../shared/domain/problem.ts';
import type { Destination } from '../../shared/domain/schemas/publish.ts';
import { signingSecretFault } from '../../shared/domain/signing.ts';
import { targetUrlFault } from '../../shared/domain/target-url.ts';

export function requireUsable({ url, signature, secret }: Destination, policy: EgressPolicy): void {
  refuseIf('destination.url', targetUrlFault(url, policy));
  refuseIf('destination.secret', signingSecretFault(signature, secret));
}
