import type { Routes } from '@angular/router';
import { Order } from './order';

export const routes: Routes = [
  { path: 'archive', loadComponent: async () => (await import('./archive')).Archive },
  { path: ':id', component: Order },
];
