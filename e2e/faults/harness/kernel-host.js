// What an adopting host has of Lading, behind just enough of `Package` for a case to drive it. The cases' packages log
// from their controllers, so those are started here.
import { assumeManifest, pageKernel as kernel } from '../../../dist/sharing/wire.js';

const started = new WeakSet();

kernel.addFeatures = () => Promise.reject(new Error('The kernel has asked for the features.'));
kernel.onRetry = () => events.push({ type: 'retry' });
kernel.onPlan = () => events.push({ type: 'progress' });
kernel.onChange = (entries) => {
  for (const unit of entries.map(({ name }) => kernel.units.get(name))) {
    if (!unit?.exports || started.has(unit)) continue;
    started.add(unit);
    for (const Controller of Object.values(unit.exports.default?.controllers ?? {})) new Controller().init();
  }
};

window.Lading = {
  Application: class {
    launch() {}
  },
  Package: {
    events$: { subscribe() {} },
    configure({ manifest, application: _, ...options }) {
      Object.assign(kernel.options, options);
      if (manifest) assumeManifest(manifest);
    },
    get ready() {
      return Promise.resolve().then(async () => {
        await kernel.sources[0].reading;
        if (kernel.sources[0].error) throw kernel.sources[0].error;
      });
    },
    load: kernel.load,
  },
};
