import { storedText } from '../http.ts';
import type { Resolver } from '../resolver.ts';

const FORM = /^(?<id>arn:[^:]+:secretsmanager:(?<region>[^:]+):\d+:secret:[^:]+|[^:]+)(?::(?<stage>[^:]+))?$/;

/** AWS Secrets Manager. An ARN is read in its own region. */
export const awssm: Resolver = {
  secretStore: true,
  reads: (variable) => variable.startsWith('AWS_'),
  async resolve(argument, { signal }) {
    const { id, region, stage } = FORM.exec(argument)?.groups ?? {};
    if (!id) throw new Error("expected a secret's name or ARN, with :STAGE after it if wanted");
    const { GetSecretValueCommand, SecretsManagerClient } = await import('@aws-sdk/client-secrets-manager');
    const client = new SecretsManagerClient(region ? { region } : {});
    try {
      const command = new GetSecretValueCommand({ SecretId: id, VersionStage: stage });
      const { SecretString, SecretBinary } = await client.send(command, { abortSignal: signal });
      return SecretString ?? (SecretBinary && storedText(SecretBinary));
    } catch (error) {
      // The SDK's message for a reply that it cannot parse quotes the reply.
      throw error instanceof SyntaxError ? new Error('Secrets Manager sent a reply of an unexpected form') : error;
    } finally {
      client.destroy();
    }
  },
};
