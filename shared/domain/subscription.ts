import type { SubscriptionId } from './ids.ts';
import type { DisabledReason, SubscriptionInput } from './schemas/subscription.ts';

export interface Subscription extends Omit<SubscriptionInput, 'secret'> {
  id: SubscriptionId;
  disabledReason?: DisabledReason | undefined;
  updatedAt: number;
}

/** The vault's name for the secret that a subscription's deliveries are signed with. */
export function signingSecretName(id: SubscriptionId): string {
  return `subscriptions/${id}`;
}
