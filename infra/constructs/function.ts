import { join } from 'node:path';
import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import { LogGroup } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import { FUNCTION_TIMEOUT_SECONDS } from '../../shared/domain/limits.ts';
import type { FunctionName } from '../../shared/domain/names.ts';
import { BUNDLE_HANDLER } from '../bundle.ts';
import { PATHS } from '../paths.ts';
import type { Settings } from '../settings.ts';
import { acknowledge } from './acknowledge.ts';
import { bundledCode } from './bundled-code.ts';

const MEMORY_MB: Record<FunctionName, number> = { ingest: 512, deliver: 512, sweep: 512, admin: 512, console: 256 };

export function createLogGroup(scope: Construct, id: string, settings: Settings): LogGroup {
  return new LogGroup(scope, id, { retention: settings.logRetentionDays, removalPolicy: RemovalPolicy.DESTROY });
}

interface FunctionProps {
  name: FunctionName;
  settings: Settings;
  environment: Record<string, string>;
  permissions: PolicyStatement[];
}

/** One of our Lambdas, with a log group and a role of its own. */
export function createFunction(scope: Construct, props: FunctionProps): lambda.Function {
  const { name, settings, environment, permissions } = props;
  const id = name.charAt(0).toUpperCase() + name.slice(1);
  const logGroup = createLogGroup(scope, `${id}Logs`, settings);

  // Not AWSLambdaBasicExecutionRole, which may write to every log group in the account.
  const role = new Role(scope, `${id}Role`, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  const writeLogs = new PolicyStatement({
    actions: ['logs:CreateLogStream', 'logs:PutLogEvents'],
    resources: [logGroup.logGroupArn],
  });
  for (const statement of [writeLogs, ...permissions]) role.addToPrincipalPolicy(statement);
  acknowledge(role, 'IAM5', 'Wildcards stand only for the objects of our bucket and the indexes of our tables.');

  const created = new lambda.Function(scope, id, {
    description: `Sealpost ${name} (${settings.name})`,
    code: bundledCode(join(PATHS.functions, name, 'handler.ts')),
    handler: BUNDLE_HANDLER,
    runtime: lambda.Runtime.NODEJS_24_X,
    architecture: lambda.Architecture.ARM_64,
    memorySize: MEMORY_MB[name],
    timeout: Duration.seconds(FUNCTION_TIMEOUT_SECONDS[name]),
    // Name lookups share Node's pool of four threads, which a few slow name servers would fill for every tenant.
    environment: name === 'deliver' ? { ...environment, UV_THREADPOOL_SIZE: '64' } : environment,
    role,
    logGroup,
    // WARN drops Lambda's own start and report lines, which would outweigh ours.
    loggingFormat: lambda.LoggingFormat.JSON,
    systemLogLevelV2: lambda.SystemLogLevel.WARN,
    // A retry is a message that deliver sends to itself, and Lambda would cut that chain at 16.
    ...(name === 'deliver' && { recursiveLoop: lambda.RecursiveLoop.ALLOW }),
  });
  acknowledge(created, 'L1', 'The bundles are built for and tested on Node 24.');
  return created;
}
