import { expect, test } from 'vitest';
import { headersFor, localHeaders, refusalOf } from './proxy.ts';

const host = '127.0.0.1:5180';

test.for([
  [{ url: '/api', headers: { host, origin: `http://${host}` } }, undefined],
  [{ url: '/callback', headers: { host, origin: 'https://login.example', 'sec-fetch-mode': 'navigate' } }, undefined],
  [{ url: '/', headers: { host: 'other.example:5180' } }, 'only as 127.0.0.1'],
  [{ url: 'http://other.example/', headers: { host } }, 'no general proxy'],
  [{ url: '/api', headers: { host, origin: 'https://other.example' } }, 'another site'],
  [{ url: '/api', headers: { host, 'sec-fetch-site': 'cross-site' } }, 'another site'],
])('%j is served, or refused for: %s', ([request, reason]) => {
  expect(refusalOf({ method: 'POST', ...request })).toEqual(reason && expect.stringContaining(reason));
});

test("the site's cookies and redirects are turned to this machine, and no others", () => {
  const local = (headers) => localHeaders(new URL('https://erp.example/app/'), headers, host);
  const cookies = ['a=1; Domain=erp.example; Secure; HttpOnly; SameSite=None', '__Host-b=2; Secure; Path=/'];
  expect(
    local({ 'set-cookie': cookies, location: 'https://erp.example/app/x?y', 'strict-transport-security': 'max-age=9' }),
  ).toEqual({
    'set-cookie': ['a=1; HttpOnly', '__Host-b=2; Secure; Path=/'],
    location: `http://${host}/app/x?y`,
  });
  for (const location of ['https://erp.example.other.example/', 'next']) expect(local({ location })).toEqual({ location });
});

test("a form from another site does not get the developer's headers", () => {
  const loginOf = (method, origin) =>
    headersFor({ method, headers: { host, origin } }, new Headers({ authorization: 'x' })).get('authorization');
  expect([loginOf('POST', `http://${host}`), loginOf('GET', undefined), loginOf('POST', 'https://other.example')]).toEqual([
    'x',
    'x',
    null,
  ]);
});
