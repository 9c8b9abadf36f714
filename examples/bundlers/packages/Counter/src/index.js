import { definePackage, lazy } from 'lading';

export default definePackage({ views: { Main: lazy(() => import('./counter.js')) } });
