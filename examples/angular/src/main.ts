import * as common from '@angular/common';
import * as core from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import * as router from '@angular/router';
import { Package } from 'lading';
import * as session from './session';
import { Shell } from './shell';

Package.configure({
  manifest: '/packages/manifest.json',
  shared: { '@angular/core': core, '@angular/common': common, '@angular/router': router, 'host/session': session },
  sharedVersions: {
    '@angular/core': core.VERSION.full,
    '@angular/common': common.VERSION.full,
    '@angular/router': router.VERSION.full,
  },
});

const routes: router.Routes = [
  { path: '', pathMatch: 'full', children: [] },
  { path: 'orders', loadChildren: async () => (await Package.load('Orders'))['routes'] as router.Routes },
];

bootstrapApplication(Shell, {
  providers: [
    session.Session,
    router.provideRouter(
      routes,
      router.withComponentInputBinding(),
      router.withRouterConfig({ resolveNavigationPromiseOnError: true }),
    ),
  ],
}).catch(console.error);
