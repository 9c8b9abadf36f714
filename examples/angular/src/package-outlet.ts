import { NgComponentOutlet } from '@angular/common';
import { Component, input, resource, type Type } from '@angular/core';
import { Package } from 'lading';

/** Shows the component that a package exports as `Main`. */
@Component({
  selector: 'package-outlet',
  imports: [NgComponentOutlet],
  template: `
    @if (main.isLoading()) {
      <p role="status">Loading…</p>
    } @else if (main.hasValue()) {
      <ng-container *ngComponentOutlet="main.value(); inputs: inputs()" />
    } @else {
      <p role="alert">{{ name() }} could not be loaded. <button (click)="main.reload()">Retry</button></p>
    }
  `,
})
export class PackageOutlet {
  readonly name = input.required<string>();
  readonly inputs = input<Record<string, unknown>>();
  protected readonly main = resource({
    params: this.name,
    loader: async ({ params, abortSignal }) =>
      (await Package.load(params, { signal: abortSignal, mask: false }))['Main'] as Type<unknown>,
  });
}
