import { definePackage } from 'lading';
import { svelteView } from 'lading/svelte';
import User from './User.svelte';

export default definePackage({
  stores: { Names: () => ['Grace', 'Alan', 'Edsger'] },
  views: { Main: svelteView(User) },
});
