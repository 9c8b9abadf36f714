import { defineConfig, presetWind3 } from 'unocss';

export default defineConfig({ presets: [presetWind3()], shortcuts: { panel: 'rounded-lg bg-white p-4 shadow' } });
