import { Application, bindSlot, createRouter, Package } from 'lading';
import { mountInspector } from 'lading/inspector';
import { Activity } from './activity.ts';
import { bindMenu } from './menu.ts';
import { createPreferences } from './preferences.ts';
import { Switches } from './switches.ts';
import { bindTitle } from './title.ts';

const copyOf = (template: string): Node => document.querySelector<HTMLTemplateElement>(template)!.content.cloneNode(true);

const app = new Application({
  controllers: { Activity, Switches },
  stores: { Preferences: createPreferences },
  views: {
    Home(element) {
      element.append(copyOf('#home'));
    },
    Dashboard(element) {
      element.append(copyOf('#dashboard'));
      return bindSlot(element.querySelector('.dashboard-cards')!, 'dashboard');
    },
  },
  profiles: [
    {
      name: 'phone',
      isActive: () => matchMedia('(max-width: 720px)').matches,
      launch: (context) => context.ref('#tabs')!.setAttribute('aria-orientation', 'horizontal'),
    },
    { name: 'desktop' },
  ],
  launch: (context) => context.getStore('Preferences'),
});

Package.configure({ manifest: '/packages/manifest.json', application: app, mask: '#center' });
mountInspector();
await app.launch();
const router = createRouter({ outlet: '#center', routes: { '/': 'Home', '/dashboard': 'Dashboard' } });
bindMenu(document.querySelector('#tabs')!, router);
bindTitle(document.querySelector('#center')!, router);
