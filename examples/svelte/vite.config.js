import { svelte } from '@sveltejs/vite-plugin-svelte';
import { lading } from 'lading/vite';

export default { plugins: [svelte({ configFile: false }), lading({ shared: ['svelte'] })] };
