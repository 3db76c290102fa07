import { basic } from './basic.ts';
import { discord } from './discord.ts';
import { github } from './github.ts';
import { gitlab } from './gitlab.ts';
import { hmac } from './hmac.ts';
import { hookd } from './hookd.ts';
import { linear } from './linear.ts';
import { meta } from './meta.ts';
import { none } from './none.ts';
import { paddle } from './paddle.ts';
import type { Provider } from './provider.ts';
import { shopify } from './shopify.ts';
import { slack } from './slack.ts';
import { standard } from './standard.ts';
import { stripe } from './stripe.ts';
import { token } from './token.ts';
import { twilio } from './twilio.ts';
import { zoom } from './zoom.ts';

export const PROVIDERS = {
  github,
  stripe,
  slack,
  shopify,
  twilio,
  standard,
  discord,
  meta,
  zoom,
  gitlab,
  paddle,
  linear,
  hookd,
  hmac,
  basic,
  token,
  none,
} as const satisfies Record<string, Provider>;

export type ProviderName = keyof typeof PROVIDERS;
