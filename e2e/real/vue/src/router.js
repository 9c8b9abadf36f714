import { createRouter, createWebHistory } from 'vue-router';

const reports = import.meta.glob('./views/reports/*Report.vue');

export const router = createRouter({
  history: createWebHistory(),
  routes: [
    { path: '/', component: () => import('@/views/dashboard/index.vue') },
    { path: '/stock', component: () => import('@/views/stock/List.vue') },
    { path: '/stock/:item', component: () => import('./views/stock/Item.vue') },
    { path: '/account', component: () => import('@/views/account/index.vue') },
    ...Object.entries(reports).map(([file, component]) => ({
      path: `/reports/${/(\w+)Report/.exec(file)[1].toLowerCase()}`,
      component,
    })),
  ],
});
