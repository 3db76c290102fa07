import { expect, it } from 'vitest';
import { eachTestGets, type Scene } from '../support/scene.ts';
import { until } from '../support/until.ts';
import { button, describeInBrowser, expectUsable, link, sees, signIn, submit, takeRevealed } from './browser.ts';

describeInBrowser("the console's forms", (tab) => {
  let stack: Scene['stack'];
  let tenant: Scene['tenant'];
  let receiver: Scene['receiver'];
  let home: string;
  eachTestGets((scene) => {
    ({ stack, tenant, receiver } = scene);
    home = `/tenants/${tenant.id}`;
  });

  it('shows a problem beside its field, and saves only what was edited', async () => {
    const { page } = tab;
    const url = receiver.url.replace('//', '//user:pass@');
    const { id } = await tenant.subscribe({ url, name: 'Old', headers: { 'x-team': 'billing' } });
    await signIn(page, stack, `${home}/subscriptions/${id}`);
    await button(page, 'Edit').click();
    await page.getByLabel('Name').fill('');
    await page.locator('summary', { hasText: 'Retries' }).click();
    await page.getByLabel('Most attempts').fill('0');
    await button(page, 'Save').click();
    await page.locator('.field:has([name="retry.maxAttempts"][aria-invalid=true]:focus) .fault').waitFor();
    await expectUsable(page);

    await page.getByLabel('Most attempts').fill('3');
    await page.keyboard.press('Enter');
    await tenant.reaches(`/subscriptions/${id}`, { name: null, retry: { maxAttempts: 3 } });
    await page.locator('button:focus', { hasText: 'Edit' }).waitFor();
    await tenant.send();
    const [request] = await receiver.waitFor(1);
    expect(request.headers).toMatchObject({ 'x-team': 'billing', authorization: `Basic ${btoa('user:pass')}` });
  });

  it('manages a source, the versions of a secret, and its tenant', async () => {
    const { page } = tab;
    await signIn(page, stack, `${home}/sources`);
    await submit(page, 'New source', { Secret: 'first secret' });
    const url = await page.locator('section', { hasText: 'Give it to the sender' }).locator('pre').innerText();
    await stack.api('POST', url, '{}', { key: null });
    await sees(page, 'Missing signature');

    await submit(page, 'Set secret', { Secret: 'second secret' });
    await page.getByRole('link', { name: /Version .*002/ }).click();
    await submit(page, 'Promote');
    const current = page.getByRole('row', { name: /\.001 Current/ });
    await button(current, 'Reveal').click();
    expect(await takeRevealed(page)).toBe('first secret');

    await link(page, 'Settings').click();
    await submit(page, 'Delete', { [`Type ${tenant.id} to confirm`]: 'other' });
    await sees(page, "Is not this tenant's id");
    await page.keyboard.press('Escape');
    await submit(page, 'Delete', { [`Type ${tenant.id} to confirm`]: tenant.id });
    await until(async () => (await tenant.call('GET', '')).status === 404);
  });

  it('gives an Ed25519 receiver the public key, and deletes nothing before it is confirmed', async () => {
    const { page } = tab;
    const { id, publicKey } = await tenant.subscribe({ url: receiver.url, signature: 'ed25519', status: 'paused' });
    const delivery = await tenant.ok('GET', await tenant.send());
    await signIn(page, stack, `${home}/subscriptions/${id}`);
    await submit(page, 'Rotate secret');
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await button(page, 'Copy Public key').click();
    await button(page, 'Copied').waitFor();
    const rotated = await takeRevealed(page);
    expect(rotated).not.toBe(publicKey);
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(rotated);

    await button(page, 'Delete').click();
    await button(page, 'Cancel').click();
    expect(await tenant.ok('GET', `/subscriptions/${id}`)).toMatchObject({ publicKey: rotated });
    await link(page, 'order.created').click();
    await submit(page, 'Cancel');
    await sees(page, 'It was cancelled on request.');
    await submit(page, 'Erase');
    await sees(page, 'No events yet');
    expect((await tenant.call('GET', `/events/${delivery.eventId}`)).status).toBe(404);

    await page.goto(`${stack.url}${home}/subscriptions/${id}`);
    await submit(page, 'Delete');
    await sees(page, 'No subscriptions yet');
  });

  it('edits a source and a tenant, and never overwrites a tenant or a secret by creating it', async () => {
    const { page } = tab;
    const { id } = await tenant.ok('POST', '/sources', { provider: 'none', options: { typeField: 'kind' } });
    await tenant.ok('PUT', '/secrets/partners/token', { value: 'kept' });
    await signIn(page, stack, `${home}/sources/${id}`);
    await submit(page, 'Edit', { Name: 'Renamed' });
    await tenant.reaches(`/sources/${id}`, { name: 'Renamed', options: { typeField: 'kind' } });
    await submit(page, 'Delete');
    await sees(page, 'No sources yet');

    await link(page, 'Settings').click();
    await submit(page, 'Edit', { 'Retention in days': '7' });
    await sees(page, 'The tenant is saved.');
    for (const [section, opener, fields] of [
      ['Secrets', 'New secret', { Name: 'partners/token', Value: 'other' }],
      ['Tenants', 'New tenant', { Id: tenant.id, 'Retention in days': '1' }],
    ] as const) {
      await link(page, section).click();
      await submit(page, opener, fields);
      await sees(page, 'Is taken');
      await page.keyboard.press('Escape');
    }
    expect(await tenant.ok('GET', '')).toMatchObject({ retentionDays: 7 });
    expect(await tenant.ok('GET', '/secrets/partners/token')).toMatchObject({ value: 'kept' });
  });

  it('offers a key only what its scopes and its tenant allow, until it is revoked', async () => {
    const { page } = tab;
    const { id } = await tenant.subscribe({ url: receiver.url });
    await signIn(page, stack, `${home}/keys`);
    await button(page, 'New key').click();
    await page.getByLabel('Name').fill('reader');
    await page.getByLabel('Read configuration').check();
    await button(page, 'Create key').click();
    const key = await takeRevealed(page);
    await button(page, 'Sign out').click();
    await sees(page, 'Sign in to Sealpost');

    await signIn(page, stack, `${home}/subscriptions/${id}`, key);
    await sees(page, 'Nothing sent yet');
    expect((await page.locator('main button').allInnerTexts()).filter(Boolean)).toEqual([]);
    expect(await page.getByRole('link', { name: /Tenants|API keys|Audit log|Operators/ }).count()).toBe(0);

    const { data } = (await stack.api('GET', `/v1/keys?tenant=${tenant.id}`)).body;
    await stack.api('DELETE', `/v1/keys/${data[0].id}`);
    await stack.elapse(5000);
    await sees(page, 'Sign in to Sealpost');
  });

  it('signs in an operator with a password', async () => {
    const { page } = tab;
    await signIn(page, stack, '/operators');
    await submit(page, 'New operator', { Name: 'on-call', Password: 'twelve letters' });
    await sees(page, 'The operator is created.');
    await button(page, 'Sign out').click();
    await button(page, 'With a password').click();
    await page.getByLabel('Name').fill('on-call');
    await page.getByLabel('Password').fill('twelve letters');
    await page.keyboard.press('Enter');
    await submit(page, 'Change password', { 'Current password': 'twelve letters', 'New password': 'thirteen letters' });
    await sees(page, 'Your password is changed.');
    await link(page, 'Audit log').click();
    await page.getByRole('row', { name: /changePassword.*on-call/ }).waitFor();
  });
});
