import { CurrencyPipe } from '@angular/common';
import { Component, inject, input } from '@angular/core';
import { RouterLink } from '@angular/router';
import { Session } from 'host/session';

@Component({
  selector: 'orders-order',
  imports: [CurrencyPipe, RouterLink],
  templateUrl: './order.html',
  styleUrl: './order.css',
})
export class Order {
  readonly id = input.required<string>();
  protected readonly session = inject(Session);
}
