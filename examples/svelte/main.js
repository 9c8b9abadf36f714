import { Package } from 'lading';
import { mount } from 'svelte';
import Shell from './Shell.svelte';

Package.configure({ manifest: '/packages/manifest.json' });

mount(Shell, { target: document.querySelector('#app') });
