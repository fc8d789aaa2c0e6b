import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useRead } from '../api/reads';
import { Panel, Row } from '../ui/page';
import { StepMark } from '../ui/tag';

export function FirstSteps(): ReactNode {
  const hasApp = Boolean(useRead('/apps', { query: { limit: 1 } }).data?.data.length);
  const hasWebhook = Boolean(useRead('/webhooks', { query: { limit: 1 } }).data?.data.length);
  return (
    <Panel
      flush
      title="Welcome to Kedge"
      description="Your customers’ IdPs sign people in and push changes to Kedge. Your application sees one account per person."
    >
      <Row
        lead={<StepMark number={1} done={false} current />}
        title="Create an organization"
        description="One for each customer. Then connect its IdP yourself, or send its IT admin a portal link."
      />
      <Row
        lead={<StepMark number={2} done={hasApp} />}
        title="Register your application"
        description="It signs people in through plain OpenID Connect, whichever IdP they have."
      >
        <Link to="/apps">Go to applications</Link>
      </Row>
      <Row
        lead={<StepMark number={3} done={hasWebhook} />}
        title="Hear of joiners and leavers"
        description="A webhook tells your application of every change to an account."
      >
        <Link to="/webhooks">Go to webhooks</Link>
      </Row>
    </Panel>
  );
}
