import { Duration, Stack } from 'aws-cdk-lib';
import { type Alarm, Dashboard } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Construct } from 'constructs';
import type { Settings } from '../../settings.ts';
import type { Service } from '../service.ts';
import { createAlarms } from './alarms.ts';
import { signalsOf } from './signals.ts';
import { dashboardRows } from './widgets.ts';

export interface MonitoringProps {
  service: Service;
  settings: Settings;
}

/** The dashboard, the alarms and their topic. Nothing else depends on them. */
export class Monitoring extends Construct {
  /** Told when an alarm goes off, and when it clears. */
  readonly topic: Topic;
  readonly alarms: Alarm[];
  readonly dashboard: Dashboard;

  constructor(scope: Construct, id: string, { service, settings }: MonitoringProps) {
    super(scope, id);
    // Not encrypted: CloudWatch cannot use the key that AWS manages for SNS, and an alarm holds no user's data.
    this.topic = new Topic(this, 'Alarms', { displayName: `Sealpost (${settings.name})`, enforceSSL: true });
    // `enforceSSL` replaces the default policy, which is what would have let the alarms in.
    this.topic.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
        actions: ['sns:Publish'],
        resources: [this.topic.topicArn],
        conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(this).account } },
      }),
    );
    if (settings.alarmEmail) this.topic.addSubscription(new EmailSubscription(settings.alarmEmail));

    const signals = signalsOf(service, settings.name);
    const notify = new SnsAction(this.topic);
    this.alarms = createAlarms(this, signals, settings.name);
    for (const alarm of this.alarms) {
      alarm.addAlarmAction(notify);
      alarm.addOkAction(notify);
    }

    this.dashboard = new Dashboard(this, 'Dashboard', {
      defaultInterval: Duration.hours(3),
      widgets: dashboardRows(signals, this.alarms),
    });
  }
}
