import { checkFreshness, checkHmac } from './checks.ts';
import { formFields, jsonFields } from './fields.ts';
import { EMPTY_REPLY, type Handshake, jsonReply, type Provider, type Reading } from './provider.ts';

export const slack: Provider = {
  secret: 'required',
  options: ['toleranceSeconds'],
  secretFault: (secret) =>
    /^(xox[a-z]|xapp)-/.test(secret) ? "is an access token; Slack signs with the app's signing secret" : undefined,

  verify(arrival) {
    const timestamp = arrival.request.headers['x-slack-request-timestamp'];
    return (
      checkHmac(arrival, {
        header: 'x-slack-signature',
        prefix: 'v0=',
        content: [`v0:${timestamp}:`, arrival.request.body],
        secretName: "the app's signing secret, not its client secret or verification token",
      }) ?? checkFreshness(arrival, timestamp)
    );
  },

  read({ request }) {
    const field = jsonFields(request.body);
    const type = field('type');
    if (type === undefined) return readForm(formFields(request.body));
    if (type === 'url_verification') return { kind: 'handshake', reply: jsonReply({ challenge: field('challenge') }) };
    return { kind: 'event', type: field('event.type') ?? type, id: field('event_id'), reply: EMPTY_REPLY };
  },
};

/** Slash commands and interactions. The reply is empty because Slack would show its text to the user. */
function readForm(form: URLSearchParams): Handshake | Reading {
  if (form.has('ssl_check')) return { kind: 'handshake', reply: EMPTY_REPLY };
  const type = form.has('command') ? 'slash_command' : jsonFields(form.get('payload') ?? '')('type');
  return { kind: 'event', type, reply: EMPTY_REPLY };
}
