import { Component, inject, signal } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import { NavigationError, NavigationStart, Router, RouterLink, RouterOutlet } from '@angular/router';
import { PackageOutlet } from './package-outlet';
import { Session } from './session';

@Component({
  selector: 'app-shell',
  imports: [PackageOutlet, RouterLink, RouterOutlet],
  template: `
    <nav><a routerLink="/">Home</a> | <a routerLink="/orders/1">Orders</a></nav>
    <p>
      Signed in as {{ session.user() }}
      <button (click)="session.user.set('Grace')">Switch user</button>
      <button (click)="items.set(items() + 1)">Add to basket</button>
    </p>
    @if (failedUrl(); as url) {
      <p role="alert">This page could not be loaded. <button (click)="router.navigateByUrl(url)">Retry</button></p>
    }
    <router-outlet />
    @if (items()) {
      <package-outlet name="Basket" [inputs]="{ items: items() }" />
    }
  `,
})
export class Shell {
  protected readonly session = inject(Session);
  protected readonly router = inject(Router);
  protected readonly items = signal(0);
  protected readonly failedUrl = signal('');

  constructor() {
    this.router.events.pipe(takeUntilDestroyed()).subscribe((event) => {
      if (event instanceof NavigationStart) this.failedUrl.set('');
      if (event instanceof NavigationError) this.failedUrl.set(event.url);
    });
  }
}
