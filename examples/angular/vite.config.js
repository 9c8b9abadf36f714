// For `lading build` alone: the Angular CLI builds the host.
import angular from '@analogjs/vite-plugin-angular';
import { lading } from 'lading/vite';

export default {
  plugins: [
    angular({ tsconfig: 'tsconfig.packages.json', disableTypeChecking: false }),
    lading({ shared: ['@angular/core', '@angular/common', '@angular/router', 'host/session'], types: false }),
  ],
};
