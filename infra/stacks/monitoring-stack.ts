import { CfnOutput, Stack, type StackProps } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { Monitoring, type MonitoringProps } from '../constructs/monitoring/monitoring.ts';

export class MonitoringStack extends Stack {
  constructor(scope: Construct, id: string, { service, settings, ...props }: MonitoringProps & StackProps) {
    super(scope, id, { description: 'Sealpost: dashboard and alarms', ...props });
    const { topic, dashboard } = new Monitoring(this, 'Default', { service, settings });

    new CfnOutput(this, 'AlarmTopicArn', { value: topic.topicArn, description: 'The SNS topic that alarms go to' });
    new CfnOutput(this, 'DashboardName', { value: dashboard.dashboardName, description: 'The CloudWatch dashboard' });
  }
}
