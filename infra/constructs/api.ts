import { AccessLogFormat } from 'aws-cdk-lib/aws-apigateway';
import * as gateway from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { LogGroup } from 'aws-cdk-lib/aws-logs';
import { CfnRecordSet } from 'aws-cdk-lib/aws-route53';
import { Construct } from 'constructs';
import type { Settings } from '../settings.ts';
import { acknowledge } from './acknowledge.ts';
import { createLogGroup } from './function.ts';

/** No path, query or header: a source's URL is its credential. Terse, because every byte is billed per event. */
const ACCESS_LOG_FIELDS = ['requestId', 'identity.sourceIp', 'status', 'responseLatency', 'routeKey'];

/** The HTTP API, with its throttle, access log and optional custom domain. */
export class Api extends Construct {
  readonly httpApi: gateway.HttpApi;
  readonly accessLogs: LogGroup;
  readonly domainName: gateway.DomainName | undefined;
  /** The public origin, with no trailing slash. */
  readonly url: string;

  constructor(scope: Construct, id: string, settings: Settings) {
    super(scope, id);
    this.httpApi = new gateway.HttpApi(this, 'Http', { apiName: settings.name, createDefaultStage: false });
    this.accessLogs = createLogGroup(this, 'AccessLogs', settings);
    this.domainName = settings.domain && customDomain(this, settings.domain);
    this.url = settings.domain ? `https://${settings.domain.name}` : this.httpApi.apiEndpoint;

    this.httpApi.addStage('Stage', {
      stageName: '$default',
      autoDeploy: true,
      throttle: { rateLimit: settings.throttle.rate, burstLimit: settings.throttle.burst },
      accessLogSettings: {
        destination: new gateway.LogGroupLogDestination(this.accessLogs),
        format: AccessLogFormat.custom(ACCESS_LOG_FIELDS.map((field) => `$context.${field}`).join(' ')),
      },
      ...(this.domainName && { domainMapping: { domainName: this.domainName } }),
    });
    acknowledge(this, 'APIG4', "The functions check keys and senders' signatures; the latter need the body.");
  }

  /** Sends the given route keys, such as `GET /metrics` or `$default`, to a function. */
  route(routeKeys: readonly string[], handler: IFunction): void {
    const integration = new HttpLambdaIntegration(handler.node.id, handler);
    for (const key of routeKeys) {
      const [method, path] = key.split(' ');
      const routeKey = path
        ? gateway.HttpRouteKey.with(path, method as gateway.HttpMethod)
        : gateway.HttpRouteKey.DEFAULT;
      new gateway.HttpRoute(this, key, { httpApi: this.httpApi, routeKey, integration });
    }
  }
}

function customDomain(scope: Construct, domain: NonNullable<Settings['domain']>): gateway.DomainName {
  const domainName = new gateway.DomainName(scope, 'Domain', {
    domainName: domain.name,
    certificate: Certificate.fromCertificateArn(scope, 'Certificate', domain.certificateArn),
    securityPolicy: gateway.SecurityPolicy.TLS_1_2,
  });
  if (domain.hostedZoneId) {
    // The higher-level record wants the zone's name too, which would take a lookup at synth time.
    new CfnRecordSet(scope, 'Alias', {
      hostedZoneId: domain.hostedZoneId,
      name: domain.name,
      type: 'A',
      aliasTarget: { dnsName: domainName.regionalDomainName, hostedZoneId: domainName.regionalHostedZoneId },
    });
  }
  return domainName;
}
