import { Component, inject, input } from '@angular/core';
import { FormsModule } from '@angular/forms';
import { Session } from 'host/session';

@Component({
  selector: 'basket-main',
  imports: [FormsModule],
  template: `
    <h2>{{ items() }} in the basket of {{ session.user() }}</h2>
    <label>Note <input [(ngModel)]="note" /></label>
    <p>{{ note.length }} characters</p>
  `,
})
export class Main {
  readonly items = input(0);
  protected readonly session = inject(Session);
  protected note = '';
}
