import { Application, bindTabs, Package } from 'lading';
import * as rxjs from 'rxjs';
import library from 'rxjs/package.json' with { type: 'json' };

const application = new Application({ root: '#app', stores: { Count: () => new rxjs.BehaviorSubject(0) } });
Package.configure({
  manifest: '/packages/manifest.json',
  application,
  shared: { rxjs },
  sharedVersions: { rxjs: library.version },
});
application.launch().then(() => bindTabs('#tabs'));
